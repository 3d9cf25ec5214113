"""Taking the Jacobian terms, −2kT ln r and −kT ln sin θ, out of a surface."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from openfes.core.axis import Axis
from openfes.core.errors import InputError
from openfes.core.grid import volume_element
from openfes.surface.surface import Surface


def jacobians_to_remove(
    choice: str, axes: Sequence[Axis], present: Sequence[str] | None
) -> tuple[str, ...]:
    """Return the names of the CVs whose Jacobian term the setting `jacobian` removes.

    `present` names the CVs that have such a term, and is None if the input does not tell.
    """
    if choice not in ("keep", "remove"):
        raise InputError(f"the jacobian is {choice!r}. Choose 'keep' or 'remove'.")
    if choice == "keep":
        return ()
    if present is None:
        raise InputError(
            "a table does not say which of its CVs are distances or angles, so their Jacobian "
            "cannot be removed. Leave that option out."
        )
    curved = [axis for axis in axes if axis.name in present]
    for axis in curved:
        if axis.lower <= 0:
            raise InputError(
                f"the range of {axis.name} starts at 0, where its Jacobian term is infinite. "
                "Keep the term, or start the range higher."
            )
    return tuple(axis.name for axis in curved)


def without_jacobians(surface: Surface, names: tuple[str, ...]) -> Surface:
    return replace(_shifted(surface, names, 1), jacobian_removed=names)


def with_jacobians(surface: Surface) -> Surface:
    return replace(_shifted(surface, surface.jacobian_removed, -1), jacobian_removed=())


def _shifted(surface: Surface, names: tuple[str, ...], sign: int) -> Surface:
    energy = surface.free_energy
    for axis, points in zip(surface.axes, np.ix_(*surface.grids), strict=True):
        if axis.name in names:
            energy = energy + sign * surface.kT * np.log(volume_element(axis, points))
    return replace(surface, free_energy=energy - energy[surface.visited].min())
