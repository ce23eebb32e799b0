"""The memory of `serve --http` over a million requests, which take several minutes."""

from benchmarks.bench_serve import (
    TENTH_OF_A_MILLION,
    planned_cases,
    points,
    resident_megabytes,
)
from support.http_load import http_server, load
from support.timing import Figure


def measure():
    for name, folder, _, _, draw in planned_cases(points):
        sizes = []
        with http_server(folder) as (server, port):
            for part in range(10):
                rows = enumerate(draw(TENTH_OF_A_MILLION))
                load(port, [{"key": f"{part}-{at}"} | row for at, row in rows])
                sizes.append(resident_megabytes(server))
        what = f"`serve --http` memory after 1,000,000 requests against 100,000, {name}"
        yield Figure(f"{what} ({sizes[-1]:.0f} MB)", sizes[-1] / sizes[0], "times", at_most=1.1)
