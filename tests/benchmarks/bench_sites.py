"""A whole run among 100,000 sites, against scanning every site for each request."""

import numpy as np
from scipy.spatial import KDTree

import wideshut as ws
from support.timing import Figure, best_times, peak_bytes
from wideshut_metric_fl import KaplanNaoriRaz, PointLocation
from wideshut_set_cover import RadiusCover

SITES, REQUESTS = 100_000, 20_000
SCANNED = 500  # a scan takes as long for one request as for the next, so a few give its rate
OPENING_PRICE, RADIUS = 100, 2


def region(count, geographic, rng):
    """Points spread over about 200 km each way."""
    km = rng.uniform(-100, 100, (count, 2))
    return km / (111, 79) + (45, 10) if geographic else km


def scanner(coordinates, geographic):
    """The distances from a point to every site, in place, with the sites' share done beforehand."""

    def embed(first, second):
        if not geographic:
            return first, second
        lat, lon = np.radians(first), np.radians(second)
        return np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)

    columns = np.array(embed(*coordinates.T))
    total, offsets = np.empty((2, len(coordinates)))

    def scan(point):
        total.fill(0.0)
        for column, at in zip(columns, embed(*point), strict=True):
            np.subtract(column, at, out=offsets)
            np.add(total, np.square(offsets, out=offsets), out=total)
        np.sqrt(total, out=total)
        if geographic:
            np.arcsin(np.multiply(total, 0.5, out=total), out=total)
            np.multiply(total, 2 * 6371.0088, out=total)
        return total

    return scan


def figures(where, geographic):
    rng = np.random.default_rng(0)
    sites = ws.Sites(region(SITES, geographic, rng), geographic=geographic)
    requests = list(map(tuple, region(REQUESTS, geographic, rng).tolist()))
    location, cover = PointLocation(sites, OPENING_PRICE), RadiusCover(sites, RADIUS)
    strategy = ws.RandomOrder().compose(KaplanNaoriRaz())
    scan = scanner(sites.coordinates, geographic)

    def locate():
        ws.run(location, strategy, requests)

    def locate_by_scan():
        for request in requests[:SCANNED]:
            distances = scan(request)
            np.add(distances, location.costs, out=distances).argmin()

    def cover_by_scan():
        for request in requests[:SCANNED]:
            np.flatnonzero(scan(request) <= RADIUS)

    times = best_times(
        locate, locate_by_scan, lambda: ws.run(cover, ws.Cheapest(), requests), cover_by_scan
    )
    for what, indexed, scanned, target in (
        ("metric-fl", *times[:2], 20),
        ("set cover by radius", *times[2:], 5),
    ):
        speed_up = (scanned / SCANNED) / (indexed / REQUESTS)
        title = f"{what}, 100,000 sites {where}: a whole run against one scan a request"
        yield Figure(title, speed_up, "times faster", at_least=target)
    share = peak_bytes(locate) / (8 * SITES * REQUESTS)
    title = f"metric-fl, 100,000 sites {where}: peak memory"
    yield Figure(title, 100 * share, "% of a sites × requests matrix", at_most=1)


def against_the_tree():
    """Why single requests do not go to scipy's KDTree."""
    rng = np.random.default_rng(0)
    sites = ws.Sites(region(SITES, False, rng))
    places = list(map(tuple, region(REQUESTS, False, rng).tolist()))
    tree, location = KDTree(sites.coordinates), PointLocation(sites, OPENING_PRICE)

    def each(search):
        return lambda: [search(place) for place in places]

    window, ball, run, query = best_times(
        each(lambda place: sites._index.around(place, RADIUS)),
        each(lambda place: tree.query_ball_point(place, RADIUS)),
        lambda: ws.run(location, ws.Cheapest(), places),
        each(tree.query),
    )
    for what, speed_up in (
        ("The sites around one place, against `KDTree.query_ball_point`", ball / window),
        ("A whole metric-fl run, against one `KDTree.query` a request", query / run),
    ):
        yield Figure(what, speed_up, "times faster", at_least=1)


def measure():
    yield from against_the_tree()
    yield from figures("on a plane", geographic=False)
    yield from figures("on the globe", geographic=True)
