"""Names for the array types used throughout, and turning a caller's numbers into an array."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from openfes.core.errors import InputError

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Arrays = dict[str, NDArray[Any]]  # arrays by name, as an .npz file holds them


def as_floats(given: ArrayLike, name: str) -> Floats:
    """Return the argument `name` as an array of numbers, or raise with NumPy's reason."""
    try:
        return np.asarray(given, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{str(error).rstrip('.')}. Give an array of numbers.", name) from None
