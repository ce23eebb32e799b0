"""Users' text in a figure: as typed, in fonts that have its characters."""

from __future__ import annotations

import textwrap
from collections.abc import Container, Iterable
from typing import TYPE_CHECKING

from wideshut._tables.printing import printable

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.figure import Figure

# matplotlib ships a font that has a placeholder for every character.
_PLACEHOLDERS = "Last Resort"
_UPRIGHT = ("normal", 400)
_UNFIT_FOR_XML = dict.fromkeys((*range(0xD800, 0xE000), 0xFFFE, 0xFFFF), "\ufffd")


def legible(text: str) -> str:
    """`text` with control characters spelt out, and bytes that are no character replaced."""
    return printable(text).translate(_UNFIT_FOR_XML)


def wrapped(text: str, columns: int) -> str:
    """`text` on lines of about `columns` Latin letters."""
    from rich.cells import cell_len

    text = legible(text)
    width = max(columns * len(text) // max(cell_len(text), 1), 1)
    must_split_a_word = any(len(word) > width for word in text.split())
    return "\n".join(textwrap.wrap(text, width, break_on_hyphens=must_split_a_word))


def set_as_typed(drawn: Artist, but: Container[Artist] = ()) -> None:
    """Keep every text in `drawn` from being read as mathematics, and find fonts for it."""
    from matplotlib.text import Text

    texts = [text for text in drawn.findobj(Text) if text not in but]
    families, _ = _fonts_for(text.get_text() for text in texts)
    for text in texts:
        text.set(parse_math=False, usetex=False)
        if not text.get_text().isascii():
            text.set_fontfamily([*text.get_fontfamily(), *families])


def undrawable(figure: Figure) -> str:
    """The characters of `figure` that no installed font has."""
    from matplotlib.text import Text

    return _fonts_for(text.get_text() for text in figure.findobj(Text))[1]


def _fonts_for(texts: Iterable[str]) -> tuple[list[str], str]:
    """The families to add to the default font, and the characters that even they lack."""
    from matplotlib.font_manager import FontProperties, findfont, fontManager

    missing = _lacking(findfont(FontProperties()), set("".join(texts)) - {"\n"})
    upright = {f.name: f.fname for f in fontManager.ttflist if (f.style, f.weight) == _UPRIGHT}
    placeholders = [name for name in upright if name.startswith(_PLACEHOLDERS)]
    families = []
    for name in sorted(upright.keys() - placeholders):
        if missing and (left := _lacking(upright[name], missing)) != missing:
            families.append(name)
            missing = left
    return families + placeholders * bool(missing), "".join(sorted(missing))


def _lacking(font_file: str, characters: set[str]) -> set[str]:
    from matplotlib.ft2font import FT2Font

    try:
        font = FT2Font(font_file)
    except (OSError, RuntimeError):  # removed since matplotlib listed it
        return characters
    return {each for each in characters if not font.get_char_index(ord(each))}
