"""docs/reference.md, made from the docstrings in the order that docs/reference.toml gives.

A parameter's description is the first of these:

1. its line under `Args:` or `Attributes:` in the docstring;
2. that of the function which the docstring names in "... parameters are as in `name`";
3. for a method, that of the protocol's method of the same name;
4. its line under `[parameters]` in docs/reference.toml, unless it is a field of a record.
"""

import inspect
import re
import tomllib

import attrs

from support import public_api as api
from support.data import ROOT

PAGE = ROOT / "docs/reference.md"
LAYOUT = tomllib.loads(PAGE.with_suffix(".toml").read_text("utf-8"))
NAMES = {re.sub(r"^wideshut\.(?=\w+$)", "", name): value for name, value in api.public_names()}
PROTOCOLS = [value for value in NAMES.values() if getattr(value, "_is_protocol", False)]


def parsed(value):
    """The prose of a docstring, and its descriptions by name."""
    prose, *lists = re.split(
        r"^(?:Args|Attributes):\n", inspect.cleandoc(value.__doc__ or ""), flags=re.M
    )
    found = re.findall(r"^    (\w+): (.*(?:\n {8}.*)*)", "".join(lists), re.M)
    return prose.strip(), {name: " ".join(text.split()) for name, text in found}


def descriptions(value):
    prose, own = parsed(value)
    models = [getattr(protocol, value.__name__, None) for protocol in PROTOCOLS]
    is_record = isinstance(value, type) and api.public_fields(value)
    found = {} if is_record else dict(LAYOUT["parameters"])
    for model in filter(None, models if "." in value.__qualname__ else ()):
        found |= parsed(model)[1]
    for name in re.findall(r"parameters\s+are\s+as\s+in\s+`(\w+)`", prose):
        (model,) = {each for key, each in NAMES.items() if _short(key) == name}
        found |= descriptions(model)
    return found | own


def signature(name, function, parameters):
    """The call with its defaults. Types are left to the list of parameters."""
    empty = inspect.Parameter.empty
    shown = [
        each.replace(
            annotation=empty,
            default=empty if each.default is empty else _Text(api.default_text(each.default)),
        )
        for each in parameters
    ]
    result = inspect.signature(function).return_annotation
    typed = result is not empty and not isinstance(function, type)
    call = f"{name}{inspect.Signature(shown)}".replace("=NOTHING", "=...")
    return call + (f" -> {api.type_text(result)}" if typed else "")


class _Text(str):
    __repr__ = str.__str__


class Reference:
    """The page as `text`, and in `gaps` what its sources lack."""

    def __init__(self):
        self.gaps = []
        sections = [(part, self._names_in(part)) for part in LAYOUT["sections"]]
        listed = [name for _, names in sections for name in names]
        self.gaps += [
            f"{name} must be in one section of docs/reference.toml"
            for name in NAMES
            if listed.count(name) != 1
        ]
        parts, body = [LAYOUT["introduction"].strip(), "| section | names |\n|---|---|"], []
        for section, names in sections:
            links = ", ".join(_link(name, listed) for name in names)
            parts[1] += f"\n| {section['title']} | {links} |"
            body += [f"## {section['title']}", section.get("text")]
            body += [part for name in names for part in self._entry(name)]
        # The variance of a type variable matters only to type checkers.
        self.text = re.sub(r"_(co|contra)\b", "", "\n\n".join(filter(None, parts + body))) + "\n"

    def _names_in(self, section):
        if "package" in section:
            listed = {name for each in LAYOUT["sections"] for name in each.get("names", ())}
            inside = [name for name in NAMES if name.startswith(f"{section['package']}.")]
            return [name for name in inside if name not in listed]
        self.gaps += [f"{name} is not public" for name in section["names"] if name not in NAMES]
        return [name for name in section["names"] if name in NAMES]

    def _entry(self, name):
        value, (package, _, short) = NAMES[name], name.rpartition(".")
        yield f"### {short}"
        if not api.is_defined(value):
            source, text = api.assignment(package or "wideshut", short)
            yield f"`{source.strip(chr(39))}`: {inspect.cleandoc(text)}"
        elif value.__name__ != short:
            yield f"Another name for [`{value.__name__}`](#{value.__name__.lower()})."
        elif not isinstance(value, type):
            parameters = api.public_parameters(value)
            yield f"`{signature(name, value, parameters)}`"
            yield from self._described(name, value, _types(parameters))
        else:
            yield from self._class(name, value)

    def _class(self, name, cls):
        types = {}
        if api.has_public_constructor(cls):
            parameters = api.public_parameters(cls)
            types = _types(parameters)
            yield f"`{signature(name, cls, parameters)}`"
        elif cls in PROTOCOLS or issubclass(cls, BaseException):
            bases = [base.__name__ for base in cls.__bases__ if base.__name__ != "Generic"]
            yield f"`class {name}({', '.join(bases)})`"
        fields = {field.name: field.type for field in attrs.fields(cls)} if attrs.has(cls) else {}
        types |= {field: fields[field] for field in api.public_fields(cls) if field not in types}
        yield from self._described(name, cls, types)
        for member, value in api.members(cls).items():
            owner = next(base for base in cls.__mro__ if member in vars(base))
            shown_elsewhere = owner is not cls and owner in PROTOCOLS
            if shown_elsewhere or (member[0] == "_" and not value.__doc__):
                continue
            title = f"{cls.__name__}.{member}"
            if inspect.isfunction(value):
                parameters = api.public_parameters(value, bound=api.is_bound(cls, member))
                prose, lines = self._described(title, value, _types(parameters))
                yield from (f"**`{signature(title, value, parameters)}`**\\\n{prose}", lines)
            else:
                getter = getattr(value, "fget", None) or value.func
                result = api.type_text(inspect.signature(getter).return_annotation)
                yield f"**`{title}: {result}`**\\\n{parsed(value)[0]}"

    def _described(self, name, value, types):
        (prose, own), known = parsed(value), descriptions(value)
        self.gaps += [f"{name} does not describe {key}" for key in types if key not in known]
        # Only the docstring names the attributes that a plain class sets.
        others = [key for key in own if key not in types]
        if not isinstance(value, type) or attrs.has(value):
            self.gaps += [f"{name} describes {key}, which it does not have" for key in others]
        lines = [f"- `{key}: {api.type_text(types[key])}`: {known.get(key)}" for key in types]
        return prose, "\n".join(lines + [f"- Attribute `{key}`: {own[key]}" for key in others])


def _types(parameters):
    return {parameter.name: parameter.annotation for parameter in parameters}


def _short(name):
    return name.rpartition(".")[2]


def _link(name, listed):
    """Headings that differ only in letter case get numbered anchors."""
    anchor = _short(name).lower()
    earlier = [_short(each).lower() for each in listed[: listed.index(name)]].count(anchor)
    return f"[`{_short(name)}`](#{anchor}{f'-{earlier}' if earlier else ''})"
