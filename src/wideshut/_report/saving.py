"""A figure as a file, or as SVG to set in a page."""

from __future__ import annotations

import io
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any
from xml.etree import ElementTree

from wideshut._model.errors import warn
from wideshut._report.lettering import undrawable
from wideshut._tables.output import write_whole

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Text stays text, so a viewer's own fonts draw it. Journals refuse the default Type 3 fonts.
_SETTINGS: dict[Any, Any] = {"svg.fonttype": "none", "svg.hashsalt": "wideshut", "pdf.fonttype": 42}
# With no date in it, one result gives one file.
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}
_DOTS_PER_INCH = {"svg": 220, "pdf": 300, "png": 300}


def save_figure(figure: Figure, path: Path) -> None:
    """Write `figure` whole or not at all, as the SVG, PDF or PNG that the suffix names."""
    kind = path.suffix.lower().removeprefix(".")
    if kind != "svg" and (missing := undrawable(figure)):
        warn(f"{path}: no installed font can draw {missing[:20]}. Install one, or write SVG.")
    write_whole(path, _rendered(figure, kind))


def inline_svg(figure: Figure, prefix: str, description: str) -> str:
    """An `<svg>` element that scales to its box, and whose ids all start with `prefix`."""
    root = ElementTree.fromstring(_rendered(figure, "svg"))
    for element in root.iter():
        element.tag = _local(element.tag)
        # In a page, a style sheet would reach beyond its own figure.
        element[:] = [child for child in element if _local(child.tag) not in ("metadata", "style")]
        attributes = {_local(name): value for name, value in element.items()}
        for name, start in (("id", ""), ("href", "#"), ("clip-path", "url(#")):
            if name in attributes and attributes[name].startswith(start):
                attributes[name] = f"{start}{prefix}-{attributes[name].removeprefix(start)}"
        element.attrib = attributes
    root.attrib = {"viewBox": root.attrib["viewBox"], "role": "img", "aria-label": description}
    return ElementTree.tostring(root, encoding="unicode")


def _rendered(figure: Figure, kind: str) -> bytes:
    import matplotlib

    content = io.BytesIO()
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        # Before matplotlib 3.11 there is no font of placeholders, and it warns of each one.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        figure.savefig(content, format=kind, dpi=_DOTS_PER_INCH[kind], metadata=_UNDATED[kind])
    return content.getvalue()


def _local(name: str) -> str:
    """A name without its XML namespace, which HTML does not need."""
    return name.rpartition("}")[2]
