"""What a page is made of. All of it is plain text, which the template escapes."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

from attrs import field, frozen

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@frozen(kw_only=True)
class Card:
    """One answer: a strategy, a `score` in some `unit`, and (topic, sentence) `facts`."""

    conditions: str
    title: str
    score: str = ""
    unit: str = ""
    facts: Sequence[tuple[str, str]] = ()
    flags: Sequence[str] = ()


@frozen
class Exhibit:
    """A figure, which is left out of the page if `plot` says that it does not apply."""

    title: str
    caption: str
    plot: Callable[[], Figure]


@frozen(kw_only=True)
class PageTable:
    """A header that starts with `>` holds numbers. The line at `marked` stands out.

    A table that is `boxed` scrolls within the page. `links` has the address that a cell leads to,
    by its text. One with no lines is left out.
    """

    title: str
    caption: str = ""
    headers: Sequence[str]
    lines: Sequence[Sequence[str]]
    marked: int | None = None
    boxed: bool = False
    notes: Sequence[str] = ()
    faults: Sequence[str] = ()
    links: Mapping[str, str] = field(factory=dict)


@frozen
class Section:
    title: str
    exhibits: Sequence[Exhibit] = ()
    tables: Sequence[PageTable] = ()


@frozen(kw_only=True)
class Page:
    """The `lead` stands beside the cards, on the first screen."""

    subject: str
    headline: str
    lead: Exhibit | None = None
    cards: Sequence[Card]
    cautions: Sequence[str] = ()
    sections: Sequence[Section]
    notes: Sequence[str] = ()
