"""Whether an object has the members of a protocol, in words that say what is missing."""

from __future__ import annotations

import inspect
from typing import Any

from wideshut._model.errors import InputError
from wideshut._model.strategy import Strategy


def members(protocol: type[Any]) -> list[str]:
    """The public members that `protocol` itself declares."""
    return [name for name in vars(protocol) if not name.startswith("_")]


def mismatch(plugin: object, protocol: type[Any]) -> str | None:
    """Why `plugin` is not a `protocol`, or None. Of a class, only the names are looked at."""
    is_class = isinstance(plugin, type)
    verdict = f"{getattr(plugin, '__name__', type(plugin).__name__)} is not a {protocol.__name__}"
    if missing := [name for name in members(protocol) if not hasattr(plugin, name)]:
        return f"{verdict}: it lacks {', '.join(missing)}"
    for name in () if is_class else members(protocol):
        wanted, found = vars(protocol)[name], getattr(plugin, name)
        if isinstance(wanted, property):
            if inspect.ismethod(found):
                return f"{verdict}: its {name} must be an attribute or a property, not a method"
            continue
        # Algorithms and strategies have methods of the same names; only the arguments differ.
        given = list(inspect.signature(wanted).parameters.values())[1:]
        arguments = [each.name for each in given if each.kind is not each.KEYWORD_ONLY]
        keywords = {each.name: None for each in given if each.kind is each.KEYWORD_ONLY}
        try:
            inspect.signature(found).bind(*arguments, **keywords)
        except TypeError:
            listed = ", ".join([*arguments, *["*"] * bool(keywords), *keywords])
            return f"{verdict}: its {name} must be a method that takes ({listed})"
        except ValueError:
            continue  # Compiled code may have no signature to read.
    return None


def check_made(*given: object) -> None:
    for each in given:
        if isinstance(each, type):
            raise InputError(f"{each.__name__} is a class: make one, as in {each.__name__}()")


def check_strategies(*given: object) -> None:
    check_made(*given)
    for each in given:
        if wrong := mismatch(each, Strategy):
            raise InputError(f"{wrong}. A reduction makes one, as in Prophet().compose(algorithm)")
