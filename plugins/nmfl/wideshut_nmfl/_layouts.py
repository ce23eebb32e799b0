"""The two layouts of facility files. Both start with the numbers of facilities and of clients.

cap:    each facility's capacity and opening cost; then each client's demand and connection costs.
        A connection cost is for the whole of the demand.
simple: after a `FILE:` line and a 0, each facility's number, opening cost and connection costs.
"""

from __future__ import annotations

import numpy as np

import wideshut as ws
from wideshut_nmfl._problem import FacilityLocation


def read_facilities(
    numbers: ws.Numbers, cost: float | None, words: int | None
) -> ws.Instance[FacilityLocation[str], str]:
    """The instance, with its facilities and clients numbered from 1.

    The file has the word `capacity` so many times. With None for `words`, capacities are not read.
    """
    facilities, clients = numbers.dimension(0, "facilities"), numbers.dimension(1, "clients")
    layout = numbers.format or ("simple" if _is_simple(numbers, facilities, clients) else "cap")
    opening, connection = (_simple if layout == "simple" else _cap)(numbers, facilities, clients)
    costs = numbers.amounts(opening, "the opening cost of facility {}".format)
    matrix = numbers.amounts(connection, "the cost of client {} at facility {}".format)
    client_ids, ids = (tuple(str(at + 1) for at in range(size)) for size in matrix.shape)
    rows, columns = np.indices(matrix.shape).reshape(2, -1)
    pairs = ws.Pairs(client_ids, rows, columns, matrix.ravel())
    problem = FacilityLocation(pairs, ids, costs if cost is None else cost)
    clients_by_id = dict(zip(client_ids, client_ids, strict=True))
    if layout == "simple" or words is None:
        return ws.ListedInstance(problem, ids, clients_by_id)
    demands = numbers.values[connection[:, 0] - 1]
    sizes = dict(zip(client_ids, demands.tolist(), strict=True))
    capacities = _capacities(numbers, opening - 1, float(demands.sum()), words)
    return ws.ListedInstance(problem, ids, clients_by_id, capacities=capacities, sizes=sizes)


def _capacities(numbers: ws.Numbers, positions: ws.Indices, demand: float, words: int) -> ws.Floats:
    """These files say "no limit" with 0, with the whole demand, or with the word `capacity`."""
    given = numbers.values[positions]
    is_word = np.isnan(given) & (np.isnan(given).sum() <= words)
    for at in np.flatnonzero(~(is_word | (given >= 0)))[:1]:
        rule = "a number, 0 or more, or the word 'capacity'"
        raise numbers.wrong(positions[at], f"the capacity of facility {at + 1}", rule)
    return np.where((given > 0) & (given < demand), given, np.inf)


def looks_like_facilities(numbers: ws.Numbers) -> bool:
    """Whether the file has the length of a layout, or if it is damaged, the lines of one."""
    if numbers.format is not None:
        return numbers.format in ("cap", "simple")
    if numbers.title is not None:
        return numbers.title.upper().startswith("FILE:")
    facilities, clients = numbers.dimension(0, "facilities"), numbers.dimension(1, "clients")
    if len(numbers) == 2 + 2 * facilities + clients * (facilities + 1):
        return True
    widths = numbers.widths(facilities + 2)
    first_client = widths[facilities + 1 :]
    return _is_simple(numbers, facilities, clients) or (
        set(widths[1 : min(facilities, 3) + 1]) == {2}
        and (facilities > 3 or first_client in ([], [1], [facilities + 1]))
    )


def _is_simple(numbers: ws.Numbers, facilities: int, clients: int) -> bool:
    sound = len(numbers) == 3 + facilities * (clients + 2) and numbers.widths(1) == [3]
    return numbers.title is not None or (sound and numbers.values.item(2) == 0)


def _cap(numbers: ws.Numbers, facilities: int, clients: int) -> tuple[ws.Indices, ws.Indices]:
    opening = _block(numbers, 2, facilities, 2, "facility")
    connection = _block(numbers, 2 + opening.size, clients, facilities + 1, "client")
    _check_ends(numbers, connection, "client")
    numbers.amounts(connection[:, 0], "the demand of client {}".format)
    return opening[:, 1], connection[:, 1:]


def _simple(numbers: ws.Numbers, facilities: int, clients: int) -> tuple[ws.Indices, ws.Indices]:
    block = _block(numbers, 3, facilities, clients + 2, "facility")
    for index in np.flatnonzero(numbers.values[block[:, 0]] != np.arange(facilities) + 1)[:1]:
        raise numbers.wrong(block[index, 0], "the number of the next facility", str(index + 1))
    _check_ends(numbers, block, "facility")
    return block[:, 1], block[:, 2:].T


def _block(numbers: ws.Numbers, start: int, count: int, width: int, what: str) -> ws.Indices:
    """The positions of `count` records of `width` numbers, once they are known to be there."""
    whole, rest = divmod(max(len(numbers) - start, 0), width)
    if whole < count:
        raise numbers.error(
            len(numbers),
            f"the file ends at {what} {whole + 1} of {count}, which needs {width} numbers and "
            f"gives {rest}",
        )
    return np.arange(start, start + count * width).reshape(count, width)


def _check_ends(numbers: ws.Numbers, block: ws.Indices, what: str) -> None:
    if (end := block.item(-1) + 1) < len(numbers):
        raise numbers.error(end, f"the file goes on after {what} {len(block)}, the last declared")
