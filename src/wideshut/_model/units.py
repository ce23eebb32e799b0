"""Units of distance and of time."""

from __future__ import annotations

from wideshut._model.checks import check_positive
from wideshut._model.errors import InputError

METRES = {"m": 1.0, "km": 1000.0, "mi": 1609.344, "ft": 0.3048}
SECONDS = {"s": 1.0, "min": 60.0, "h": 3600.0}
SPELLINGS = {
    spelling: unit
    for unit, spellings in {
        "m": "m metre metres meter meters",
        "km": "km kms kilometre kilometres kilometer kilometers",
        "mi": "mi mile miles",
        "ft": "ft feet",
        "s": "s sec secs second seconds",
        "min": "min mins minute minutes",
        "h": "h hr hrs hour hours",
    }.items()
    for spelling in spellings.split()
}


def unit_named(name: str | None) -> str:
    """The short name of a known unit, and any other name as it is."""
    return SPELLINGS.get((name or "").strip().lower(), name or "")


def km_in(unit: str, speed: float | None) -> float:
    """The km in one unit: of length, or with a `speed` in km/h, of time."""
    if speed is None:
        return 1 / conversion("km", unit, "lat and lon")
    check_positive("speed", speed)
    return speed / conversion("h", unit, "speed")


def conversion(given: str, wanted: str, where: str) -> float:
    """How many of the unit `wanted` make one of the known unit `given`."""
    sizes = METRES if given in METRES else SECONDS
    if wanted not in sizes:
        raise InputError(
            f"{where}: its distances are in {given}, which cannot be turned into {wanted}. "
            f"--unit can be {', '.join(sizes)} here"
        )
    return sizes[given] / sizes[wanted]
