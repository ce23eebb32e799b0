"""The public API. This stub is its one list: `__init__.py` reads it to import names lazily."""

from ._families import Example as Example
from ._families import hub as hub
from ._families import hub_location as hub_location
from ._families import hub_multicover as hub_multicover
from ._families import star as star
from ._families import tree as tree
from ._town import Town as Town
from ._town import town as town
