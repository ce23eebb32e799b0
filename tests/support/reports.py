"""Small results to draw, and ways to read figures and pages back."""

import functools
import html.parser

import numpy as np
from matplotlib.text import Text

import wideshut as ws
from wideshut_metric_fl import PointLocation

ODD_IDS = ["<script>", "$x^2$", "Łódź", "_under", "東京"]
CORNERS = [(0.0, 0.0), (40.0, 0.0), (0.0, 40.0), (40.0, 40.0), (20.0, 20.0)]


def located(places=CORNERS, *, geographic=False, ids=None, price=4.0):
    sites = ws.Sites(places, geographic=geographic, ids=ids)
    return PointLocation(sites, [price] * len(places))


def near(places, count, spread=1.0, seed=0):
    rng = np.random.default_rng(seed)
    points = rng.normal(np.resize(places, (count, 2)), spread)
    return [tuple(point) for point in points.tolist()]


def plain_run(problem, requests, **options):
    return ws.run(problem, ws.Cheapest(), requests, **options)


class Broken(ws.Cheapest):
    def start(self, problem, prices, advice, rng, /):
        raise RuntimeError("<b>out of order</b>")


def registry_with(**strategies):
    registry = ws.Registry.installed()
    for name, strategy in strategies.items():
        registry.add("strategy", name, strategy)
    return registry


@functools.cache
def backtested():
    """Three periods, with one or two past runs, and odd names wherever a user can put them."""
    days = [near(CORNERS, 20, seed=day) for day in range(5)]
    return ws.backtest(
        located(ids=ODD_IDS),
        days,
        count=3,
        samples=(1, 2),
        algorithm="meyerson",
        strategy="cheapest",
        name=" ".join(ODD_IDS),
    )


def simulated(**options):
    defaults = {"trials": 2, "samples": 1, "strategy": "cheapest"}
    return ws.compare(located(), **defaults | options)


def texts(figure):
    return [text.get_text() for text in figure.findobj(Text)]


def key(figure):
    """The labels of the first panel's legend."""
    return [text.get_text() for text in figure.subfigs[0].legends[0].get_texts()]


class Parsed(html.parser.HTMLParser):
    """A page's `tags` as (name, attributes), its `text`, and the cells of its table `rows`."""

    def __init__(self, source):
        super().__init__()
        self.tags, self.text, self.rows, self._in_cell = [], "", [], False
        self.feed(source)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))
        if tag == "tr":
            self.rows.append([])
        if tag == "td":
            self._in_cell = True
            self.rows[-1].append("")

    def handle_endtag(self, tag):
        self._in_cell = False

    def handle_data(self, data):
        self.text += data
        if self._in_cell:
            self.rows[-1][-1] += data

    def count(self, name):
        return sum(tag == name for tag, _ in self.tags)


def report_of(result, folder, **options):
    is_network = isinstance(result, ws.Selection | ws.Plan)
    write = ws.write_network_report if is_network else ws.write_report
    write(result, folder / "report.html", **options)
    return Parsed((folder / "report.html").read_text(encoding="utf-8"))
