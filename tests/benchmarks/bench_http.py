"""`serve --http` with 32 clients, against a Starlette route that does nothing."""

import numpy as np

from benchmarks.bench_serve import planned_cases
from support.http_load import CLIENTS, http_server, listening, load
from support.timing import Figure

ROUNDS, REQUESTS = 4, 8_000

BARE = """
import socket, sys, uvicorn
from starlette.applications import Starlette
from starlette.responses import Response
from starlette.routing import Route

async def nothing(request):
    return Response("{}", media_type="application/json")

listener = socket.create_server(("127.0.0.1", 0))
listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
print(f"Serving on http://127.0.0.1:{listener.getsockname()[1]}", file=sys.stderr, flush=True)
app = Starlette(routes=[Route("/requests", nothing, methods=["POST"])])
config = uvicorn.Config(app, log_level="error", access_log=False, proxy_headers=False)
uvicorn.Server(config).run([listener])
"""


def measure():
    for name, folder, _, _, draw in planned_cases():
        with http_server(folder) as (_, ours), listening(folder, "-c", BARE) as (_, bare):
            turns = []
            for turn in range(ROUNDS):
                rows = [{"key": f"{turn}-{at}"} | row for at, row in enumerate(draw(REQUESTS))]
                turns.append((*load(ours, rows), load(bare, rows)[0]))
        rates, seconds, bare_rates = zip(*turns, strict=True)
        rate, (p50, p99) = np.median(rates), 1000 * np.percentile(seconds, [50, 99])
        what = (
            f"`serve --http`, {CLIENTS} clients with keys, {name} ({rate:,.0f} a second, "
            f"p50 {p50:.1f} ms, p99 {p99:.1f} ms), against a bare Starlette route"
        )
        yield Figure(what, rate / np.median(bare_rates), "of the rate", at_least=0.5)
