"""What a plan stores, and how it is read back, in this and every later release."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from importlib.metadata import version
from typing import Any

from wideshut._geometry.instances import item_positions
from wideshut._inputs.instances import LoadedInstance
from wideshut._ledger.ledger import Cost
from wideshut._model.errors import InputError, WideshutError, explain
from wideshut._model.instance import Instance
from wideshut._model.timetable import timetable_of
from wideshut._model.types import Items
from wideshut._model.values import Advice, Guarantee
from wideshut._plans.estimate import Estimate
from wideshut._plans.outline import Outline
from wideshut._plans.plan_file import digest
from wideshut._plans.recipe import Recipe
from wideshut._plans.storable import check_storable
from wideshut._plans.stored_instance import as_given, instance_to_dict
from wideshut._registry.choice import Choice
from wideshut._registry.entry import split_spec
from wideshut._registry.hooks import Kind
from wideshut._registry.registry import Registry
from wideshut._roles.options import ReadOptions

# Spelt out, so that a field added to a class does not slip into the format.
_CHOICE_FIELDS = ("setting", "strategy", "reduction", "algorithm", "mode")
_CHOICE_FIELDS_IF_GIVEN = ("adviser", "gamma", "forecaster")
_GUARANTEE_FIELDS = ("factor", "growth", "setting", "against")
_COST_FIELDS = ("upfront", "online", "service")
_TIME_FIELDS = ("time_format", "timezone")


def plan_id(recipe: Recipe[Any]) -> str:
    """Of the inputs alone, so that planning again after an upgrade keeps the journal."""
    return _id_of(_recipe_to_dict(recipe), recipe.instance)


def _id_of(inputs: dict[str, Any], instance: Instance[Any, Any]) -> str:
    if isinstance(instance, LoadedInstance):
        inputs = inputs | {"instance": as_given(instance)}
    return digest(inputs)


def plan_to_dict(recipe: Recipe[Any], outline: Outline) -> dict[str, Any]:
    instance = recipe.instance
    if not isinstance(instance, LoadedInstance):
        raise InputError(
            "a problem built in Python cannot be saved in a plan: "
            "make the plan from a file or a frame"
        )
    known = recipe.advice.demand and recipe.advice.demand.support
    parts = (*recipe.advice.runs, known or (), recipe.advice.forecast or ())
    for request in {request for part in parts for request in part}:
        check_storable(instance, request)
    inputs, has_day_start = _recipe_to_dict(recipe), bool(recipe.time_options.day_start)
    return {
        "id": _id_of(inputs, instance),
        "release": version("wideshut"),
        "plugins": _plugins_used(recipe, instance.spec),
        "planned": outline_to_dict(outline, instance),
        **inputs,
        "period": recipe.period,
        "times": _fields(recipe.time_options, _TIME_FIELDS + ("day_start",) * has_day_start),
        "instance": instance_to_dict(instance, recipe.registry),
    }


def _recipe_to_dict(recipe: Recipe[Any]) -> dict[str, Any]:
    instance, advice = recipe.instance, recipe.advice
    numbers: dict[Any, int] = {}
    runs = [[numbers.setdefault(request, len(numbers)) for request in run] for run in advice.runs]
    steps = [
        [[numbers.setdefault(request, len(numbers)), weight] for request, weight in step.items()]
        for step in (advice.demand and advice.demand.steps) or ()
    ]
    expected = (advice.forecast or {}).items()
    forecast = [[numbers.setdefault(request, len(numbers)), count] for request, count in expected]
    return {
        "choice": _choice_to_dict(recipe.choice),
        "later_choice": _choice_to_dict(recipe.later_choice),
        "markup": float(advice.markup),
        "fraction": float(advice.fraction),
        "samples": None if recipe.samples is None else int(recipe.samples),
        "seed": str(recipe.seed),
        "owned": _ids(instance, recipe.owned),
        "items": _items(instance),
        "history": {"rows": [dict(instance.row(request)) for request in numbers], "runs": runs},
        **({"demand": steps} if steps else {}),
        **({} if advice.forecast is None else {"forecast": forecast}),
        **({"sampled": True} if recipe.sampled else {}),
    }


def _choice_to_dict(choice: Choice) -> dict[str, Any]:
    given = [name for name in _CHOICE_FIELDS_IF_GIVEN if getattr(choice, name) is not None]
    return _fields(choice, (*_CHOICE_FIELDS, *given))


def recipe_from_dict(
    stored: Mapping[str, Any], instance: Instance[Any, Any], registry: Registry
) -> Recipe[Any]:
    if stored["items"] != _items(instance):
        raise _read_differently(
            stored, "its items or prices are not the ones that were planned with"
        )
    try:
        requests = [instance.parse(row) for row in stored["history"]["rows"]]
    except (ValueError, WideshutError) as error:
        raise _read_differently(stored, f"its history no longer fits: {explain(error)}") from error
    # A tool that lays JSON out again may write 4 as 4.0, which the checksum allows.
    runs = [[requests[int(number)] for number in run] for run in stored["history"]["runs"]]
    steps = [
        {requests[int(at)]: weight for at, weight in step} for step in stored.get("demand", ())
    ]
    forecast = {requests[int(at)]: count for at, count in stored.get("forecast", ())}
    return Recipe(
        instance=instance,
        choice=Choice(**stored["choice"]),
        later_choice=Choice(**stored["later_choice"]),
        advice=Advice(
            runs=runs,
            markup=float(stored["markup"]),
            fraction=float(stored["fraction"]),
            demand=steps or None,
            forecast=forecast if "forecast" in stored else None,
        ),
        sampled=bool(stored.get("sampled")),
        samples=None if stored["samples"] is None else int(stored["samples"]),
        owned=item_positions(instance, stored["owned"]),
        seed=int(stored["seed"]),
        registry=registry,
        period=stored.get("period"),
        time_options=ReadOptions(**stored.get("times", {})),
    )


def outline_to_dict(outline: Outline, instance: Instance[Any, Any]) -> dict[str, Any]:
    parts = outline.estimate.parts
    return {
        "upfront": _ids(instance, outline.upfront),
        "when_needed": _ids(instance, outline.when_needed),
        "shares": {instance.item_ids[item]: share for item, share in outline.shares.items()},
        "firmness": {instance.item_ids[item]: share for item, share in outline.firmness.items()},
        "rehearsals": outline.rehearsals,
        "guarantee": guarantee_to_dict(outline.guarantee),
        "expected_cost": outline.estimate.cost,
        "expected_cost_parts": parts and {key: getattr(parts, key) for key in _COST_FIELDS},
        "expected_cost_method": outline.estimate.method,
        "map": {
            "items": _ids(instance, outline.map_items),
            "guarantee": guarantee_to_dict(outline.map_guarantee),
        },
    }


def outline_from_dict(stored: Mapping[str, Any], instance: Instance[Any, Any]) -> Outline:
    shares, frozen_map = stored["shares"], stored["map"]
    firmness, parts = stored.get("firmness", {}), stored.get("expected_cost_parts")
    return Outline(
        upfront=item_positions(instance, stored["upfront"]),
        when_needed=item_positions(instance, stored["when_needed"]),
        shares=dict(zip(item_positions(instance, shares), shares.values(), strict=True)),
        firmness=dict(zip(item_positions(instance, firmness), firmness.values(), strict=True)),
        rehearsals=int(stored.get("rehearsals", 0)),
        guarantee=stored["guarantee"] and Guarantee(**stored["guarantee"]),
        estimate=Estimate(
            stored["expected_cost"], stored["expected_cost_method"], parts and Cost(**parts)
        ),
        map_items=item_positions(instance, frozen_map["items"]),
        map_guarantee=frozen_map["guarantee"] and Guarantee(**frozen_map["guarantee"]),
    )


def guarantee_to_dict(guarantee: Guarantee | None) -> dict[str, Any] | None:
    if guarantee is None:
        return None
    names = _GUARANTEE_FIELDS + ("condition",) * bool(guarantee.condition)
    return _fields(guarantee, names) | {"factor": float(guarantee.factor)}


def _plugins_used(recipe: Recipe[Any], problem_spec: str) -> list[dict[str, str]]:
    used: dict[tuple[Kind, str | None], None] = {("problem", problem_spec): None}
    for choice in (recipe.choice, recipe.later_choice):
        used["setting", choice.setting] = None
        used["strategy", choice.strategy] = None
        used["strategy", choice.adviser] = None
        used["forecaster", choice.forecaster] = None
        used["reduction", choice.reduction] = None
        used["algorithm", choice.algorithm] = None
    options = split_spec(problem_spec)[1]
    for entry in recipe.registry.entries("wrapper"):
        used[
            "wrapper", entry.name if entry.name in options and entry.owner != "wideshut" else None
        ] = None
    entries = [recipe.registry.entry(kind, split_spec(spec)[0]) for kind, spec in used if spec]
    return [{"kind": entry.kind, "name": entry.name, "plugin": entry.owner} for entry in entries]


def check_plugins(used: Sequence[Mapping[str, Any]], registry: Registry) -> None:
    for each in used:
        kind, name, plugin = each["kind"], each["name"], each["plugin"]
        if name not in [entry.name for entry in registry.entries(kind)]:
            remedy = f"give --plugin {plugin}" if plugin.endswith(".py") else "install or mend it"
            raise InputError(
                f"the plan needs the {kind} {name!r} from the plugin {plugin!r}, "
                f"which is not loaded: {remedy}"
            )


def _fields(value: object, names: Sequence[str]) -> dict[str, Any]:
    return {name: getattr(value, name) for name in names}


def _ids(instance: Instance[Any, Any], items: Items) -> list[str]:
    return [instance.item_ids[item] for item in items]


def _items(instance: Instance[Any, Any]) -> dict[str, Any]:
    """Of leases, the first term stands for all: the problem's options give the rest."""
    table = timetable_of(instance.problem)
    count = len(table.item_ids if table else instance.item_ids)
    prices = list(map(float, instance.problem.costs[:count]))
    return {"ids": list(instance.item_ids[:count]), "prices": prices}


def _read_differently(stored: Mapping[str, Any], how: str) -> InputError:
    return InputError(
        f"the plan's instance is now read differently: {how}. Use wideshut {stored['release']} "
        "and the plugins that made the plan, or plan again"
    )
