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
            "cannot be removed. Leave the option `jacobian` out."
        )
    with_term = [axis for axis in axes if axis.name in present]
    for axis in with_term:
        if axis.lower <= 0:
            raise InputError(
                f"the range of {axis.name} starts at 0, where its Jacobian term is infinite. "
                "Keep the term, or start the range higher."
            )
    return tuple(axis.name for axis in with_term)


def without_jacobians(surface: Surface, names: tuple[str, ...]) -> Surface:
    """Return the surface with the Jacobian terms of the named CVs taken out."""
    return replace(_add_log_volumes(surface, names, 1), jacobian_removed=names)


def with_jacobians(surface: Surface) -> Surface:
    """Return the surface with every Jacobian term that was taken out put back."""
    return replace(_add_log_volumes(surface, surface.jacobian_removed, -1), jacobian_removed=())


def _add_log_volumes(surface: Surface, names: tuple[str, ...], sign: int) -> Surface:
    """Add `sign`·kT ln J for each named CV, where J is r² or sin θ, and set the zero again."""
    energy = surface.free_energy
    for axis, points in zip(surface.axes, np.ix_(*surface.grids), strict=True):
        if axis.name in names:
            energy = energy + sign * surface.kT * np.log(volume_element(axis, points))
    return replace(surface, free_energy=energy - energy[surface.visited].min())
