"""Covering integer programs from files."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from attrs import frozen

import wideshut as ws
from wideshut_covering_ip._model_file import Parts, read_model
from wideshut_covering_ip._need import checked_need
from wideshut_covering_ip._problem import CoveringIp
from wideshut_set_cover import SetCoverLoader

_MODEL_LAYOUTS = ("mps", "lp")


@frozen(kw_only=True)
class CoveringIpLoader:
    """Covering integer program: whole copies of items supply the amount that a request needs.

    It reads tables of `item`, `request` and `amount`, matrices, MPS and LP files, and OR-Library's
    set cover files.

    Attributes:
        need: One need for all requests. The default is the file's, or else 1.
        cost: One price for all copies. The default is the file's, or else 1.
        limit: The most copies of each item. The default is the file's, or else no limit.
        max_need: The most that a request may bring as its own need, if above its listed need.
        whole: Whether to buy whole copies of the columns that a model file calls continuous.
    """

    roles = ("item", "request", "amount", "need", "cost", "limit")
    formats = (*_MODEL_LAYOUTS, *SetCoverLoader.formats)

    need: float | None = None
    cost: float | None = None
    limit: int | None = None
    max_need: float | None = None
    whole: bool = False

    def __attrs_post_init__(self) -> None:
        for name, value in (("need", self.need), ("max_need", self.max_need)):
            if value is not None:
                checked_need(value, name)
        if self.cost is not None and not 0 <= self.cost < math.inf:
            raise ws.InputError(f"cost must be a finite number, 0 or more, not {self.cost:g}")
        if self.limit is not None and self.limit < 1:
            raise ws.InputError(f"limit must be a whole number, 1 or more, not {self.limit}")

    def objection(self, source: Path, /, *, options: ws.ReadOptions | None = None) -> str | None:
        """None if the name of `source`, or `options`, says MPS or LP. A table is set cover's."""
        if _model_layout(source, options):
            return None
        return "for real amounts and whole copies, give --problem covering-ip"

    def load(
        self, source: Path, /, *, options: ws.ReadOptions | None = None
    ) -> ws.Instance[Any, Any]:
        """The instance in `source`, read with the user's `options`."""
        older = options is not None and options.plan_format in (1, 2)
        if layout := _model_layout(source, options):
            parts = read_model(ws.read_text(source, options), layout, whole=self.whole, older=older)
        elif ws.Numbers.found_in(source, options=options):
            parts = _from_cover(SetCoverLoader().load(source, options=options))
        else:
            parts = self._from_table(
                ws.read_catalogue(source, options), options or ws.ReadOptions()
            )
        given = {"need": self.need, "costs": self.cost, "limits": self.limit}
        chosen: dict[str, Any] = {key: each for key, each in given.items() if each is not None}
        return CoveringIp(*parts._replace(**chosen), max_need=self.max_need).instance()

    def examples(self) -> Iterator[ws.Instance[Any, Any]]:
        """Programs with no limits, with limits that bind, and with amounts of 0 and 1."""
        rows = {"u": {"A": 2, "B": 1.5}, "v": {"A": 0.7, "C": 1}, "w": {"B": 0.4, "C": 3}}
        needs, costs = {"u": 3, "v": 2, "w": 1.2}, {"A": 3, "B": 2, "C": 2.5}
        yield CoveringIp.from_rows(rows, needs, costs).instance()
        yield CoveringIp.from_rows(rows, needs, costs, {"A": 2, "C": 1}).instance()
        ones = {request: dict.fromkeys(row, 1) for request, row in rows.items()}
        yield CoveringIp.from_rows(ones, needs, costs, 2).instance()

    def _from_table(self, catalogue: ws.Catalogue, options: ws.ReadOptions) -> Parts:
        """A column that an option replaces is not read, so that it is named as unused."""
        table, requests = catalogue.table, catalogue.request_ids
        is_matrix = catalogue.has_distances and not table.has("distance")
        if is_matrix or table.has("amount") or catalogue.sites is not None:
            pairs = ws.Pairs(requests, *catalogue.pair_numbers("amount"))
        else:
            pairs = _all_ones(requests, list(map(catalogue.pairs().items, requests)))
        # A column such as `demand` has the role of a weight, but here it is likely the need.
        is_open = self.need is None and not (options.plan_format or "need" in options.columns)
        if is_open and table.has("weight") and not table.has("need"):
            raise ws.InputError(
                "a column of weights could be the need. Give --column need=NAME to use it, or "
                "--column need=none if every need is 1"
            )
        need = self.need or np.nan_to_num(catalogue.request_numbers("need"), nan=1.0)
        limits = self.limit or np.nan_to_num(
            catalogue.item_numbers("limit"), nan=math.inf, posinf=math.inf
        )
        costs = catalogue.costs() if self.cost is None else self.cost
        return Parts(pairs, catalogue.item_ids, need, 1.0 if costs is None else costs, limits)


def _model_layout(source: Path, options: ws.ReadOptions | None) -> str | None:
    # The last suffix but one counts too, as in model.mps.gz.
    named = [(options and options.format) or "", *source.name.split(".")[1:][-2:]]
    return next((each for each in map(str.lower, named) if each in _MODEL_LAYOUTS), None)


def _from_cover(cover: ws.Instance[Any, Any]) -> Parts:
    requests = cover.universe() or ()
    ids = [cover.row(request)["request"] for request in requests]
    pairs = _all_ones(ids, list(map(cover.problem.holders, requests)))
    return Parts(pairs, cover.item_ids, 1.0, cover.problem.costs, None)


def _all_ones(requests: Sequence[str], holders: Sequence[ws.Indices]) -> ws.Pairs[str]:
    rows = np.arange(len(holders)).repeat(list(map(len, holders)))
    return ws.Pairs(requests, rows, np.concatenate(holders), np.ones(len(rows)))
