"""The command that is running, as it could be typed again."""

from __future__ import annotations

import shlex
from pathlib import Path

import click
from click.core import ParameterSource


def command_line(context: click.Context) -> str:
    """From what click parsed, since `sys.argv` is another program's when a verb is called."""
    words = context.command_path.split()
    for parameter in context.command.params:
        name = parameter.name or ""
        if context.get_parameter_source(name) is not ParameterSource.COMMANDLINE:
            continue
        value = context.params[name]
        repeated = parameter.nargs == -1 or (parameter.multiple and parameter.type.name != "list")
        for each in value if repeated else [value]:
            if not isinstance(parameter, click.Option):
                words.append(_typed(each))
            else:
                words += parameter.opts[:1] + ([] if parameter.is_flag else [_typed(each)])
    return shlex.join(words)


def _typed(value: object) -> str:
    if isinstance(value, tuple):
        return ",".join(map(_typed, value))
    if isinstance(value, Path) and str(value).startswith("-"):
        return f"./{value}"
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)
