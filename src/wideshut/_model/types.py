"""Type variables and aliases shared by every layer."""

from collections.abc import Callable, Hashable, Mapping
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

R = TypeVar("R", bound=Hashable)
R_co = TypeVar("R_co", bound=Hashable, covariant=True)
R_contra = TypeVar("R_contra", bound=Hashable, contravariant=True)

Items: TypeAlias = tuple[int, ...]
"""Items by position, counted from 0."""

Floats: TypeAlias = NDArray[np.float64]
"""An array of floats."""

Indices: TypeAlias = NDArray[np.intp]
"""An array of positions."""

Prices: TypeAlias = NDArray[np.float64]
"""One price an item: 0 is owned, inf is not for sale. Read-only and live: copy it to keep it."""

Point: TypeAlias = tuple[float, float]
"""A place: (x, y), or (latitude, longitude) in degrees."""

Stages: TypeAlias = Callable[[str, int, int | None], None]
"""Is told of progress: what is being done, how many steps are done, and of how many if known."""

Row: TypeAlias = Mapping[str, str]
"""A request as text, by column name."""
