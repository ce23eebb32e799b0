"""A covering program whose needs take thousands of copies, against one that takes a tenth."""

from functools import partial

import wideshut as ws
from support.timing import Figure, best_times
from wideshut_covering_ip import CoveringIp

ROWS = {v: {f"i{(v + k) % 9}": 1 + 0.37 * (v * k % 5) for k in range(4)} for v in range(20)}
COSTS = {f"i{item}": 2 + 0.7 * item for item in range(9)}
NEEDS = 500, 5000


def measure():
    programs = [CoveringIp.from_rows(ROWS, need, COSTS) for need in NEEDS]
    for what, job in [("`solve`", ws.solve), ("A guided run", _guided)]:
        few, many = best_times(*(partial(job, program) for program in programs), repeats=1)
        what += f" on `covering-ip` with needs of {NEEDS[1]:,}, against {NEEDS[0]:,}"
        yield Figure(what, many / few, "times the time", at_most=15)


def _guided(program):
    return ws.run(program, ws.choose(program).strategy, list(ROWS))
