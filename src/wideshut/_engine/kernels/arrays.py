"""The arrays that all kernels read."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wideshut._model.types import Floats, Indices

Mask: TypeAlias = NDArray[np.bool_]
Positions: TypeAlias = NDArray[np.uint32]


class Lists(NamedTuple):
    """List `i` is `members[starts[i]:starts[i + 1]]`, with a `service` cost beside each member."""

    starts: Indices
    members: Positions
    service: Floats


class Table(NamedTuple):
    """A `Model`, whose fields have the same names. `columns` has each item's rows, ascending."""

    rows: Lists
    columns: Lists
    weight: Floats
    fallback: Floats
    need: Indices
    pays_once: bool
    prices: Floats
    sizes: Floats
    room: float
