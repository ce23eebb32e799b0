"""`--report` and `--figure`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from wideshut._cli import options

picture_flags = options.together()


def write_pictures(result: object, given: Mapping[str, Any], **details: Any) -> None:
    return None
