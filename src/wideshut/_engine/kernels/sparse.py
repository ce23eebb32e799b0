"""Turning, cutting and pricing the sparse form."""

from wideshut._engine.kernels.arrays import Lists, Mask
from wideshut._model.types import Floats, Indices


def transpose(rows: Lists, columns: Lists, has_service: bool) -> None:
    """Fill `columns`, which starts as zeros."""
    starts = columns.starts
    for item in rows.members:
        starts[item] += 1
    for item in range(1, len(starts)):
        starts[item] += starts[item - 1]
    for row in range(len(rows.starts) - 2, -1, -1):
        for pair in range(rows.starts[row], rows.starts[row + 1]):
            item = rows.members[pair]
            starts[item] -= 1
            columns.members[starts[item]] = row
            if has_service:
                columns.service[starts[item]] = rows.service[pair]


def serve(rows: Lists, chosen: Mask, lacking: Indices, nearest: Floats) -> None:
    """Take each row's chosen items off what it is `lacking`, and lower `nearest` to the last."""
    for row in range(len(lacking)):
        for pair in range(rows.starts[row], rows.starts[row + 1]):
            if rows.service[pair] >= nearest[row]:
                break
            if chosen[rows.members[pair]]:
                lacking[row] -= 1
                if not lacking[row]:
                    nearest[row] = rows.service[pair]
                    break


def sift(
    rows: Lists,
    least: Indices,
    below: Floats,
    weight: Floats,
    charges: Floats,
    allowed: Floats,
    kept: Lists,
    used: Indices,
) -> None:
    """Copy to `kept` the pairs under `below`, whose cost beyond the row's charge is `allowed`.

    That is a number for each item, and negative to leave it out. A row that would have fewer than
    `least` pairs gets none. The items that are left are numbered afresh: `used` starts as zeros,
    and ends with how many are left up to each item.
    """
    count = 0
    for row in range(len(below)):
        for pair in range(rows.starts[row], rows.starts[row + 1]):
            item, service = rows.members[pair], rows.service[pair]
            if service >= below[row]:
                break
            if max(weight[row] * (service - charges[row]), 0.0) <= allowed[item]:
                kept.members[count] = item
                if service or kept.service[count]:  # Zeros that are never written take no memory.
                    kept.service[count] = service
                count += 1
        if count - kept.starts[row] < least[row]:
            count = kept.starts[row]
        kept.starts[row + 1] = count
    for item in kept.members[:count]:
        used[item] = 1
    for item in range(1, len(used)):
        used[item] += used[item - 1]
    for pair in range(count):
        kept.members[pair] = used[kept.members[pair]] - 1


def mark_cheapest(rows: Lists, costs: Floats, counts: Indices, marks: Mask, last: Floats) -> None:
    """Mark each row's `counts` items of least cost, and note the cost of the `last` of them."""
    for row in range(len(counts)):
        before, at = -1e308, -1
        for _ in range(counts[row]):
            least, found = 1e308, -1
            for pair in range(rows.starts[row], rows.starts[row + 1]):
                cost = costs[rows.members[pair]]
                if cost < least and (cost > before or (cost == before and pair > at)):
                    least, found = cost, pair
            if found < 0:
                break
            before, at = least, found
            marks[rows.members[at]] = True
            last[row] = least
