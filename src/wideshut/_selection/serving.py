"""Which open item serves which share of each request."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wideshut._engine.kernels.arrays import Mask
from wideshut._engine.ruled.rules import Rules
from wideshut._model.types import Floats, Indices
from wideshut._selection.distances import nearest
from wideshut._selection.ruled.ladder import Ladder
from wideshut._selection.ruled.measures import Measures
from wideshut._selection.service import Service


class Parts(NamedTuple):
    """Part k is the `share[k]` of the request `request[k]` that goes to `item[k]`, or to -1.

    Only capacities split a request. It is `backed` if a second open item covers its request. What
    is not defined is None.
    """

    request: Indices
    share: Floats
    item: Indices
    apart: Floats | None
    covered: Mask | None
    backed: Mask | None


def parts_of(service: Service, items: Sequence[int]) -> Parts:
    """With room to spare, each request takes the nearest of `items`, or the first that holds it."""
    count, apart, second = len(service.weights), None, None
    chosen = np.isin(np.arange(len(service.instance.item_ids)), items)
    if service.distances is not None:
        item, apart, second = nearest(service.distances, items)
    else:
        first = np.full(len(service.cover.need), -1)
        for each in reversed(items):
            first[service.cover.rows_of(each)] = each
        item = first[service.row_of]
    covered, backed = service.covered(chosen, apart), service.backed(chosen, second)
    whole = Parts(np.arange(count), np.ones(count), item, apart, covered, backed)
    if service.capacity is None:
        return whole
    if (key := chosen.tobytes()) not in service.shared:
        service.shared[key] = _shared(service, chosen, whole)
    parts: Parts = service.shared[key]
    return parts


def _shared(service: Service, chosen: Mask, whole: Parts) -> Parts:
    """The shares that do best by the objective. What weighs nothing stays as in `whole`."""
    question, measures = service.question, Measures.of_network(service, np.flatnonzero(chosen))
    ladder = Ladder(measures, Rules.only(chosen), chosen, question.fair)
    ladder.climb(question.objective, question.target)
    if question.objective == "coverage" and service.distances is not None:
        ladder.shorten()
    split, flow, (_, items, apart) = ladder.split, measures.flow, measures.routes.rows
    assert split is not None and flow is not None
    at = np.flatnonzero(service.weights[flow.rows[split.pairs]] > 0)
    pairs, idle = split.pairs[at], np.flatnonzero(service.weights == 0)
    left = np.flatnonzero(split.unserved * service.weights > 0)
    request = np.concatenate([flow.rows[pairs], left, idle])
    order = request.argsort(kind="stable")

    def joined(served: np.ndarray, unserved: object, plain: np.ndarray) -> np.ndarray:
        return np.concatenate([served, np.full(len(left), unserved), plain[idle]])[order]

    return Parts(
        request=request[order],
        share=joined(split.shares[at], split.unserved[left], whole.share),
        item=joined(items[pairs].astype(np.intp), -1, whole.item),
        apart=None if whole.apart is None else joined(apart[pairs], np.inf, whole.apart),
        covered=None
        if whole.covered is None
        else joined(measures.covers[pairs], False, whole.covered),
        backed=None if whole.backed is None else whole.backed[request[order]],
    )
