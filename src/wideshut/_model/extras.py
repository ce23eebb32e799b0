"""Libraries that only an extra installs."""

from __future__ import annotations

import importlib
import sys
from typing import Any

from wideshut._model.errors import InputError


def from_extra(extra: str, module: str, user: str) -> Any:
    """The imported `module`. `user` is what needs it, as the subject of a sentence."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError:
        is_too_old = extra == "roads" and sys.version_info < (3, 12)
        python = ", on Python 3.12 or later" * is_too_old
        raise InputError(
            f"{user} needs the package {module}{python}: pip install 'wideshut[{extra}]'"
        ) from None
