"""The one list of words, which says what a column is about where structure cannot."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

from wideshut._model.units import METRES, SECONDS, SPELLINGS

PEOPLE = "pop population residents inhabitants einwohner"
EVENTS = "calls incidents trips orders"
FILLERS = "total tot all n no nr num number of count per annual yearly monthly weekly daily year is"
# In order of precedence, for a name that has words of several kinds.
_WORDS = {
    "attribute!": "density income shape",
    "cost": "cost costs price prices rent rents rental lease fee fees capex opex expense expenses "
    "budget salary usd eur gbp kosten preis miete",
    "weight": f"{PEOPLE} {EVENTS} weight weights wgt demand count frequency freq probability "
    "volume qty quantity households dwellings homes people persons patients customers clients "
    "visits visitors cases deliveries students pupils jobs employees users headcount habitants "
    "haushalte",
    "capacity": "capacity capacities beds seats bays spaces",
    "need": "need needs",
    "duration": "time times duration runtime elapsed ms eta zeit "
    + " ".join(w for w, unit in SPELLINGS.items() if unit in SECONDS and w[1:] and w != "hour"),
    "length": "distance distances dist length travel drive driving walk walking impedance "
    + " ".join(word for word, unit in SPELLINGS.items() if unit in METRES and word[1:]),
    "owned": "owned existing exists built open current active bestand",
    "axis": "lat latitude lon lng long longitude easting northing coord coordinate utm breite "
    "länge latitud longitud rechtswert hochwert intptlat intptlon",
    "summary": "total totals grand subtotal sum average avg mean median minimum max maximum "
    "nearest closest overall gesamt summe insgesamt gesamtergebnis totaal totale",
    "item": "item items site sites set sets facility facilities station stations depot depots "
    "candidate candidates store stores shop warehouse hub hospital clinic school plant base test "
    "wache standort",
    "request": "request requests element client customer zone zones area tract block ward district "
    "region county city town village state neighborhood neighbourhood borough lsoa msoa "
    "bezirk",
    "attribute": "year yr month day week weekday dow hour quarter when date timestamp opened "
    "founded age sex gender elevation elev altitude alt height floor floors storeys level phone "
    "tel telephone fax rating stars priority severity urgency grade tier rank status accuracy "
    "precision confidence version revision perimeter acres hectares sq sqft sqm sqkm sqmi "
    "aland awater beat precinct sector division battalion route street address house line lines "
    "temperature temp heading bearing speed zoom step period note notes remark remarks comment "
    "comments description from to origin destination source target",
    "label": "id ids code codes no nr num number key index idx ref name label labels type kind "
    "class category group flag zip zipcode postcode postal plz fips geoid objectid fid oid gid uid "
    "nummer uuid ogc osm row unnamed statefp countyfp tractce",
}
_KINDS = {word: kind for kind, words in reversed(_WORDS.items()) for word in words.split()}
_ORDER = {kind: at for at, kind in enumerate(_WORDS)}
# Between the words of `TotalPop`, and of compounds such as `Fahrzeit` and `housenumber`.
_JOINT = re.compile(r"(?<=[a-z])(?=[A-Z]|(?:kosten|preis|zeit|nummer|number|wache)\b)")
_WORD = re.compile(r"[^\W\d_]+")


def plain(name: str) -> str:
    """A name without case, spaces or punctuation: `Date/Time` is `datetime`."""
    folded = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"[\W_]+", "", folded) or folded.strip()


def words_of(name: str) -> list[str]:
    """`TotalPop_2020` has the words `total` and `pop`."""
    return _WORD.findall(_JOINT.sub(" ", name.replace("#", " no")).casefold())


@lru_cache(maxsize=1024)
def meaning(name: str) -> str:
    """What a column called `name` is about, or an empty text if no word of it is known."""
    words = words_of(name)
    if words == ["number"]:
        return ""  # It may number the rows, or count something.
    if not name.strip() or (words and _KINDS.get(words[-1]) == "label"):
        return "label"  # `cost_code` and `patients_id` are no amounts.
    kinds = [_KINDS[word] for word in words if word in _KINDS and word != "num"]
    kind = min(kinds, key=_ORDER.__getitem__, default="").removesuffix("!")
    # These words do not explain the others: `total_sales` and `site_value` could be anything.
    return "" if kind in ("summary", "item", "request", "label") and not is_known(name) else kind


def is_known(name: str) -> bool:
    """Whether every word of `name` is on the list, as in `pop_total` but not `Price Street`."""
    words = words_of(name)
    others = {*FILLERS.split(), *SPELLINGS}
    return not _KINDS.keys().isdisjoint(words) and all(w in _KINDS or w in others for w in words)


def has_word(name: str, kind: str) -> bool:
    return any(_KINDS.get(word) == kind for word in words_of(name))


def counts(name: str, nouns: str) -> bool:
    """Whether `name` is plainly a number of one of `nouns`, as `n_calls` and `POP2020` are."""
    words = words_of(name)
    rest = [word.removeprefix("total") for word in words if word not in FILLERS.split()]
    return len(rest) == 1 and rest[0] in nouns.split() and words[-1] not in ("no", "nr", "number")


def unit_in(name: str) -> str:
    """The unit with which `name` ends, if any."""
    return SPELLINGS.get(["", *words_of(name)][-1], "")
