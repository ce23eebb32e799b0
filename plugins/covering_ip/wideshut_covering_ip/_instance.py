"""The text form of a covering integer program's requests."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import wideshut as ws
from wideshut_covering_ip._need import WithRealNeed, checked_need


class CoveringIpInstance:
    """Requests by id, each with an optional `need` of its own."""

    def __init__(self, problem: Any) -> None:
        self.problem = problem
        self.item_ids: Sequence[str] = problem.item_ids
        requests = {str(request): request for request in problem.universe()}
        self._listed = ws.ListedInstance(problem, self.item_ids, requests, complete=False)

    def parse(self, row: ws.Row, /) -> Any:
        request = self._listed.parse(row)
        if not (text := row.get("need")):
            return request
        try:
            need = float(text)
        except ValueError:
            need = checked_need(text)
        own = WithRealNeed(request, need)
        # One request has one form, so that history and requests agree on it.
        return request if self.problem.need(own) == self.problem.need(request) else own

    def row(self, request: Any, /) -> ws.Row:
        if isinstance(request, WithRealNeed):
            need = repr(request.need).removesuffix(".0")
            return {**self._listed.row(request.request), "need": need}
        return self._listed.row(request)

    def universe(self) -> Sequence[Any]:
        return self._listed.universe()
