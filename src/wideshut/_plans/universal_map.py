"""The universal map: every request's service, fixed before any request comes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Generic

from attrs import field, frozen

from wideshut._inputs.row_parser import RowParser
from wideshut._model.errors import InputError, Unservable, warn
from wideshut._model.instance import Instance, cells_in_words, label
from wideshut._model.tabular import Tabular
from wideshut._model.types import Items, Prices, R
from wideshut._model.values import Guarantee

if TYPE_CHECKING:
    import polars as pl


@frozen(kw_only=True, eq=False)
class UniversalMap(Tabular, Generic[R]):
    """A fixed rule from requests to the items that serve them. Get one from `Plan.universal_map`.

    A request gets its cheapest service given the frozen items alone, whatever came before it. The
    paper's proofs charge each request against the mock run's items only. Buying what the map names
    therefore keeps their bound.

    Attributes:
        items: The frozen items.
        guarantee: The guarantee of this map, or None.
    """

    items: Items
    guarantee: Guarantee | None
    _instance: Instance[Any, R] = field(repr=False)
    _reader: RowParser[R] = field(repr=False)
    _prices: Prices = field(repr=False)

    def __call__(self, request: R | Mapping[str, object], /) -> Items:
        """The positions of the items that serve `request`, which may be one never seen.

        It is a request of the problem, or a row such as `{"lat": 48.1, "lon": 11.6}`.
        """
        asked = self._reader.read_mapping(request)[0] if isinstance(request, Mapping) else request
        return tuple(self._instance.problem.cheapest(asked, self._prices))

    def rows(
        self, requests: Iterable[R] | None = None, *, skip_unservable: bool = False
    ) -> list[tuple[str, str]]:
        """A (request, item) pair of ids for each item that a request uses. No pair repeats.

        Args:
            requests: The requests to map. The default is every listed request. The result of
                `read_requests` keeps its names.
            skip_unservable: Whether to leave out a request that nothing can serve, and not raise.
        """
        instance = self._instance
        if requests is None and (requests := instance.universe()) is None:
            raise InputError("this instance cannot list its requests, so give them with --requests")
        names = getattr(requests, "names", None)
        named = zip(names, requests, strict=True) if names else ((None, r) for r in requests)
        pairs: dict[tuple[str, str], None] = {}
        skipped = 0
        for request, shown in _told_apart(instance, dict.fromkeys(named)):
            try:
                pairs.update({(shown, instance.item_ids[item]): None for item in self(request)})
            except Unservable as error:
                if not skip_unservable:
                    raise Unservable(f"the map cannot serve {shown!r}: {error}") from error
                skipped += 1
        if skipped:
            warn(f"the map leaves out {skipped} request(s) that nothing can serve")
        return list(pairs)

    def to_frame(self, requests: Iterable[R] | None = None) -> pl.DataFrame:
        """`rows` as the columns `request` and `item`.

        Args:
            requests: The requests to map. The default is every listed request.
        """
        import polars as pl

        schema = {"request": pl.String, "item": pl.String}
        return pl.DataFrame(self.rows(requests), schema=schema, orient="row")


def _told_apart(
    instance: Instance[Any, R], named: Iterable[tuple[str | None, R]]
) -> Iterator[tuple[R, str]]:
    """Each request with its id, or with all of its cells where another has the same id."""
    rows = [(r, {**instance.row(r), **({"request": name} if name else {})}) for name, r in named]
    uses = Counter(name for name, _ in {(label(row), request) for request, row in rows})
    for request, row in rows:
        is_clear = uses[label(row)] == 1 or len(row) == 1
        yield request, label(row) if is_clear else cells_in_words(row)
