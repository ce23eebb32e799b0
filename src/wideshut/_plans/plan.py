"""A plan: what a strategy would buy, saved so that it can be served later."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic

from attrs import asdict

from wideshut._geometry.geojson import feature_collection
from wideshut._geometry.instances import Placed
from wideshut._inputs.row_parser import RowParser
from wideshut._ledger.ledger import Cost
from wideshut._model.claims import Claims
from wideshut._model.errors import InputError, explain
from wideshut._model.instance import Instance
from wideshut._model.leases import own_ids, own_items, own_shares, records
from wideshut._model.tabular import Tabular
from wideshut._model.timetable import timetable_of
from wideshut._model.types import Items, R
from wideshut._model.values import Guarantee
from wideshut._plans import plan_format
from wideshut._plans.outline import Outline
from wideshut._plans.plan_file import damaged, read_document, write_document
from wideshut._plans.recipe import Recipe
from wideshut._plans.stored_instance import instance_from_dict
from wideshut._plans.universal_map import UniversalMap
from wideshut._registry.choice import Choice
from wideshut._registry.registry import Registry
from wideshut._wrappers.layers import REFUSAL_ID, refusal_item

if TYPE_CHECKING:
    import polars as pl


class Plan(Tabular, Generic[R]):
    """What a strategy would buy, and all that `LiveRun` needs to run it.

    Get one from `make_plan` or `load_plan`. Items are positions. `to_dict` and `to_frame` give ids.

    Attributes:
        warnings: What making it warned of. A saved plan does not keep them.
    """

    def __init__(
        self,
        recipe: Recipe[R],
        outline: Outline,
        stored: Mapping[str, Any] | None = None,
        reach: float | None = None,
    ) -> None:
        self._reach = reach
        self.warnings: Sequence[str] = ()
        self._recipe = recipe
        self._outline = outline
        self._stored = stored
        if stored is not None:
            self._id = str(stored["id"])
        self._reader = RowParser(recipe.instance)

    @property
    def instance(self) -> Instance[Any, R]:
        """The instance that the plan is for."""
        return self._recipe.instance

    @property
    def choice(self) -> Choice:
        """The strategy, by name."""
        return self._recipe.choice

    @property
    def upfront(self) -> Items:
        """The items bought before the first request."""
        return self._outline.upfront

    @property
    def when_needed(self) -> Items:
        """The items that it expects to buy when a request first needs them. This is not binding."""
        return self._outline.when_needed

    @property
    def firmness(self) -> Mapping[int, float]:
        """For each listed item, the share of rehearsals that bought it. Empty without history.

        A rehearsal plans again, with another seed or less history, and serves a past run.
        """
        return dict(self._outline.firmness)

    @property
    def guarantee(self) -> Guarantee | None:
        """The guarantee that holds when this plan is served, or None."""
        return self._outline.guarantee

    @property
    def always(self) -> Guarantee | None:
        """The bound that holds whatever requests come, or None."""
        return self._claims.always

    @cached_property
    def _claims(self) -> Claims:
        return self._recipe.review().claims()

    @property
    def expected_cost(self) -> float | None:
        """An estimate of one period's cost, or None without history. It is not a bound."""
        return self._outline.estimate.cost

    @property
    def expected_cost_parts(self) -> Cost | None:
        """`expected_cost` in its parts. It is None too for a plan of an earlier release."""
        return self._outline.estimate.parts

    @property
    def expected_cost_method(self) -> str:
        """How `expected_cost` was found, and which way it may err, in words."""
        return self._outline.estimate.method

    def universal_map(self) -> UniversalMap[R]:
        """The map frozen on the guaranteed strategy's items, or else on a baseline's own."""
        items = self._outline.map_items
        return UniversalMap(
            items=items,
            guarantee=self._outline.map_guarantee,
            instance=self.instance,
            reader=self._reader,
            prices=self._recipe.late_prices(items),
        )

    def save(self, path: str | PathLike[str]) -> None:
        """Write the plan as JSON, whole or not at all. The file holds its instance and history.

        Args:
            path: The file to write.
        """
        stored = self._stored or plan_format.plan_to_dict(self._recipe, self._outline)
        write_document(Path(path), {**stored, "reach": self._reach} if self._reach else stored)

    def to_dict(self) -> dict[str, Any]:
        """The summary that `plan --json` gives."""
        planned = plan_format.outline_to_dict(self._outline, self.instance)
        shares = planned.pop("shares")
        if refusal_item(self.instance.problem) is not None:
            planned["refused_share"] = shares.get(REFUSAL_ID, 0.0) if shares else None
        if timetable_of(problem := self.instance.problem):
            late = self._recipe.advice.markup * sum(map(problem.costs.item, self.when_needed))
            planned["booked"] = records(problem, self.upfront, None)
            planned["leases"] = records(problem, self.when_needed, None, late)
        return {
            "format": 1,
            "problem": getattr(self.instance, "problem_name", None),
            **asdict(self.choice),
            "seed": self._recipe.seed,
            **self._claims.to_dict(),
            **planned,
            "items": self._items(),
            "warnings": list(self.warnings),
        }

    def to_frame(self) -> pl.DataFrame:
        """One row an item: its id, `when` it is bought, `price`, coordinates and `share`."""
        import polars as pl

        numbers = dict.fromkeys(("price", *self._axes(), "share"), pl.Float64)
        return pl.DataFrame(self._items(), schema={"item": pl.String, "when": pl.String} | numbers)

    def to_geojson(self) -> dict[str, Any]:
        """The rows of `to_frame` as GeoJSON points. Raises `InputError` without coordinates."""
        return feature_collection(self.instance, self._items())

    def __repr__(self) -> str:
        counts = f"{len(self.upfront)} items early, {len(self.when_needed)} when needed"
        return f"<Plan {self.choice}: {counts}>"

    @cached_property
    def _id(self) -> str:
        return plan_format.plan_id(self._recipe)

    def _axes(self) -> Sequence[str]:
        return self.instance.sites.axes if isinstance(self.instance, Placed) else ()

    def _items(self) -> list[dict[str, Any]]:
        recipe, shares, ids = self._recipe, self._outline.shares, self.instance.item_ids
        sites = self.instance.sites if isinstance(self.instance, Placed) else None
        refusal = refusal_item(self.instance.problem)
        free = [item for item in shares if not recipe.prices[item] and item != refusal]
        own = partial(own_items, self.instance.problem)
        # An owned item is listed once, and not lease by lease.
        owned, owned_shares = (
            set(own({*recipe.owned, *free})),
            own_shares(self.instance.problem, shares),
        )
        groups = (
            ("owned", owned, 0.0),
            ("early", self.upfront, 1.0),
            ("when needed", self.when_needed, recipe.advice.markup),
        )
        return [
            {
                "item": own_ids(self.instance, [item])[0] if when == "owned" else ids[item],
                "when": when,
                "price": recipe.prices.item(item) * markup,
                **(
                    {}
                    if sites is None
                    else dict(zip(sites.axes, sites.point(*own([item])), strict=True))
                ),
                "share": (owned_shares if when == "owned" else shares).get(item),
            }
            for when, items, markup in groups
            for item in sorted(items, key=lambda item: (-shares.get(item, 0.0), item))
        ]


def load_plan(path: str | PathLike[str], *, registry: Registry | None = None) -> Plan[Any]:
    """Read a saved plan. It holds no code, so `registry` must have the plugins that it names.

    Raises `InputError` for a file that is damaged, is not a plan, or has a newer format.

    Args:
        path: The plan's file.
    """
    file = Path(path)
    stored = read_document(file)
    registry = registry or Registry.installed()
    try:
        plan_format.check_plugins(stored["plugins"], registry)
        instance = instance_from_dict(stored["instance"], int(stored["format"]), registry)
        recipe = plan_format.recipe_from_dict(stored, instance, registry)
        outline = plan_format.outline_from_dict(stored["planned"], instance)
        return Plan(recipe, outline, stored, stored.get("reach"))
    except InputError as error:
        raise InputError(f"{file}: {error}") from error
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise damaged(file, explain(error)) from error
