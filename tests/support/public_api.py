"""The public API as lines of text, which read the same on every version of Python."""

import ast
import importlib
import inspect
import re
import sys
from enum import Enum
from functools import cache, cached_property
from pathlib import Path

import attrs
import click

from support.data import ROOT

PACKAGES = [
    "wideshut",
    *sorted(
        f"wideshut.{path.parent.name}" for path in ROOT.glob("src/wideshut/[a-z]*/__init__.py")
    ),
    *sorted(path.name for path in ROOT.glob("plugins/*/wideshut_*")),
]
_PUBLIC_DUNDERS = {"__bool__", "__call__", "__enter__", "__getitem__", "__iter__", "__len__"}


def public_names():
    for package in PACKAGES:
        module = importlib.import_module(package)
        for name in sorted(module.__all__):
            yield f"{package}.{name}", getattr(module, name)


def is_ours(value):
    return str(getattr(value, "__module__", "")).startswith("wideshut")


def is_defined(value):
    """A class or a function of ours, as against an alias or a constant."""
    return (isinstance(value, type) or inspect.isfunction(value)) and is_ours(value)


def members(cls):
    """The public methods and properties of `cls`, inherited ones included."""
    found = {}
    for base in filter(is_ours, reversed(cls.__mro__)):
        for name, member in vars(base).items():
            member = getattr(member, "__func__", member)
            is_code = isinstance(member, property | cached_property) or inspect.isfunction(member)
            if is_code and (name[0] != "_" or name in _PUBLIC_DUNDERS):
                found[name] = member
    return dict(sorted(found.items()))


@cache
def _tree(module):
    path = Path(sys.modules[module].__file__)
    stub = path.with_suffix(".pyi")
    return ast.parse((stub if stub.exists() else path).read_text("utf-8"))


def assignment(module, name):
    """The source of an alias or constant, and the docstring below it, wherever it comes from."""
    body = _tree(module).body
    for node, following in zip(body, [*body[1:], None], strict=True):
        if isinstance(node, ast.ImportFrom) and name in [alias.name for alias in node.names]:
            source = importlib.import_module("." * node.level + node.module, module)
            return assignment(source.__name__, name)
        targets = getattr(node, "targets", [getattr(node, "target", None)])
        if name in [getattr(target, "id", None) for target in targets]:
            text = getattr(following, "value", None) if isinstance(following, ast.Expr) else None
            return ast.unparse(node.value), getattr(text, "value", None)
    raise LookupError(f"{module} does not define {name}")


def type_text(annotation):
    text = annotation if isinstance(annotation, str) else inspect.formatannotation(annotation)
    text = re.sub(r"ForwardRef\('(.*?)'.*?\)", r"\1", text)
    return re.sub(r"\b(?:\w+\.)+(?=\w)", "", text)


def default_text(value):
    if isinstance(value, str | int | float | tuple | Enum | None):
        return repr(value)
    return "..."


def public_parameters(function, *, bound=False):
    """Without `self`, and without those that only fill a private field of an attrs class."""
    fields = attrs.fields(function) if isinstance(function, type) and attrs.has(function) else ()
    private = {field.alias for field in fields if field.name[0] == "_"}
    parameters = list(inspect.signature(function).parameters.values())[bound:]
    return [parameter for parameter in parameters if parameter.name not in private]


def has_public_constructor(cls):
    # Such a docstring sends users to a function, and the constructor takes private parts.
    if getattr(cls, "_is_protocol", False) or "Get one from" in (cls.__doc__ or ""):
        return False
    return any({"__init__", "_fields"} & vars(base).keys() for base in filter(is_ours, cls.__mro__))


def public_fields(cls):
    fields = [field.name for field in attrs.fields(cls)] if attrs.has(cls) else []
    return [field for field in [*fields, *getattr(cls, "_fields", ())] if field[0] != "_"]


def is_bound(cls, member):
    return not isinstance(inspect.getattr_static(cls, member), staticmethod)


def signature_lines(name, function, *, bound=False):
    """One line for the positional order and the result, and one for each parameter.

    So a new optional keyword is only a new line, and anything that breaks a caller changes one.
    """
    signature = inspect.signature(function)
    parameters = public_parameters(function, bound=bound)
    stars = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}
    heading = []
    for parameter in parameters:
        keyword = parameter.kind is parameter.KEYWORD_ONLY
        if keyword and parameter.default is not parameter.empty:
            continue
        only = "/" * (parameter.kind is parameter.POSITIONAL_ONLY) + "=" * keyword
        heading.append(stars.get(parameter.kind, "") + parameter.name + only)
    result = signature.return_annotation
    typed = result is not signature.empty and not isinstance(function, type)
    yield f"{name}({', '.join(heading)})" + (f" -> {type_text(result)}" if typed else "")
    for parameter in parameters:
        line = f"{name}({parameter.name})"
        if parameter.annotation is not parameter.empty:
            line += f": {type_text(parameter.annotation)}"
        if parameter.default is not parameter.empty:
            line += f" = {default_text(parameter.default)}"
        yield line


def _class(name, cls):
    if getattr(cls, "_is_protocol", False):
        # All on one line, since a new member breaks every plugin that lacks it.
        yield f"{name}: protocol of {', '.join(members(cls))}"
    else:
        yield f"{name}: class"
        if has_public_constructor(cls):
            yield from signature_lines(name, cls)
    if issubclass(cls, BaseException):
        yield from (f"{name}: is a {base.__name__}" for base in cls.__mro__[1:-2])
    yield from (f"{name}.{field}: attribute" for field in public_fields(cls))
    for member, value in members(cls).items():
        if inspect.isfunction(value):
            yield from signature_lines(f"{name}.{member}", value, bound=is_bound(cls, member))
        else:
            yield f"{name}.{member}: attribute"


def _command_line():
    from wideshut._cli.main import wideshut

    context = click.Context(wideshut)
    for verb in wideshut.list_commands(context):
        parameters = wideshut.get_command(context, verb).params
        words = [f"$ wideshut {verb}"]
        for each in parameters:
            word = each.name.upper() + "..." * (each.nargs == -1)
            if isinstance(each, click.Argument):
                words.append(word if each.required else f"[{word}]")
            elif each.required:
                words.append(each.opts[0])
        yield " ".join(words)
        for option in parameters:
            for flag in option.opts if isinstance(option, click.Option) else ():
                choices = getattr(option.type, "choices", ["VALUE"])
                for value in [""] if option.is_flag else choices:
                    yield f"$ wideshut {verb}: {flag} {value}{'...' * option.multiple}".rstrip()


def _registered():
    import wideshut as ws

    registry = ws.Registry.installed()
    for kind in ("problem", "algorithm", "reduction", "strategy", "setting"):
        for entry in registry.entries(kind):
            if entry.factory.__module__.partition(".")[0] in PACKAGES:
                yield f"{kind} {entry.name}"
                for option, default in entry.options.items():
                    yield f"{kind} {entry.name}: {option} = {default_text(default)}"


def describe():
    lines = []
    for name, value in public_names():
        if not is_defined(value):
            lines.append(f"{name} = {assignment(*name.rsplit('.', 1))[0]}")
        else:
            lines += (
                _class(name, value) if isinstance(value, type) else signature_lines(name, value)
            )
    return list(dict.fromkeys([*lines, *_registered(), *_command_line()]))
