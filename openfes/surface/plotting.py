"""Pictures of a surface. Regions that the run never came near are hatched."""

import contextlib
from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations, pairwise
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, MultipleLocator

from openfes.core import units
from openfes.core.arrays import Floats
from openfes.core.axis import Axis, mesh
from openfes.core.errors import InputError
from openfes.core.files import writing_result
from openfes.surface.gridded import GriddedSurface, marginal
from openfes.surface.summary import display_unit, shown_value

_FINE = 145  # points per axis in a picture
_PANEL_CEILING = 60.0  # kJ/mol; the colour scale of the small panels stops here
_ERRORS = "The errors of those slices"
_HATCH: dict[str, Any] = {"hatch": "////", "facecolor": "0.88", "edgecolor": "0.55", "linewidth": 0}


def plot(surface: GriddedSurface, path: Path | None, unit: str) -> Figure:
    factor = units.ENERGY.factor(unit)
    if factor is None:
        raise InputError(f"'{unit}' is not a unit of energy. Choose kJ/mol or kcal/mol.")
    figure = Figure(layout="constrained")
    draw = {1: _profile, 2: _map}.get(len(surface.axes), _projections)
    draw(figure, surface, unit, factor)
    if not surface.visited.all():
        figure.legend(handles=[Patch(label="not visited", **_HATCH)], loc="outside lower right")
    if path is not None:
        kind = path.suffix.lstrip(".").lower() or "png"
        if kind not in figure.canvas.get_supported_filetypes():
            raise InputError(f"{path} has no picture format's suffix. Use .png, .pdf or .svg.")
        with writing_result(path) as file:
            figure.savefig(file, format=kind, dpi=130)
    return figure


def side_by_side(surfaces: Mapping[str, GriddedSurface]) -> Figure:
    """Several estimates of one surface, each shifted to fit the first, in kJ/mol.

    Of three or more CVs, it shows the marginal along the first two.
    """
    names = [axis.name for axis in next(iter(surfaces.values())).axes]
    views = {k: marginal(one, names[:2]) if len(names) > 2 else one for k, one in surfaces.items()}
    first, figure = next(iter(views.values())), Figure(layout="constrained")
    for key, view in views.items():
        offsets = (view.free_energy - first.free_energy)[view.visited & first.visited]
        shift = np.median(offsets) if len(offsets) else 0.0
        views[key] = replace(view, free_energy=view.free_energy - shift)
    if len(names) == 1:
        figure.set_size_inches(6, 4)
        panel, x = figure.subplots(), display_unit(first.axes[0])[1] * first.grids[0]
        for key, view in views.items():
            panel.plot(x, np.where(view.visited, view.free_energy, np.nan), label=key)
        panel.set_ylabel("free energy (kJ/mol)")
        _label(panel.xaxis, first.axes[0])
        panel.legend()
        return figure
    figure.set_size_inches(2.7 * len(views) + 1, 2.9)
    panels, levels = figure.subplots(1, len(views)), _levels(first.free_energy[first.visited].max())
    for panel, (key, view) in zip(panels, views.items(), strict=True):
        filled = _contours(panel, view, 1.0, levels)
        panel.set_title(key)
    figure.colorbar(filled, ax=panels, label="free energy (kJ/mol)", pad=0.01)
    return figure


def _profile(figure: Figure, surface: GriddedSurface, unit: str, factor: float) -> None:
    figure.set_size_inches(6, 4)
    panel, (axis,) = figure.subplots(), surface.axes
    (fine,), energy, error, visited = _refined(surface)
    x = display_unit(axis)[1] * fine
    energy, error = np.where(visited > 0.5, energy, np.nan) / factor, error / factor
    panel.plot(x, energy)
    if np.isfinite(error).all():
        panel.fill_between(x, energy - 2 * error, energy + 2 * error, alpha=0.3, label="±2σ")
        panel.legend()
    panel.fill_between(
        x, 0, 1, where=list(visited <= 0.5), transform=panel.get_xaxis_transform(), **_HATCH
    )
    panel.set_xlim(x[0], x[-1])
    panel.set_ylabel(f"free energy ({unit})")
    _label(panel.xaxis, axis)


def _map(figure: Figure, surface: GriddedSurface, unit: str, factor: float) -> None:
    has_error = bool(np.isfinite(surface.error).all())
    figure.set_size_inches(10.5 if has_error else 5.4, 4.4)
    panels = figure.subplots(1, 1 + has_error, squeeze=False)[0]
    top = surface.free_energy[surface.visited].max() / factor
    filled = _contours(panels[0], surface, factor, _levels(top))
    figure.colorbar(filled, label=f"free energy ({unit})")
    if has_error:
        top = np.quantile(surface.error[surface.visited], 0.995) / factor
        filled = _contours(panels[1], surface, factor, _levels(top), error=True)
        figure.colorbar(filled, label=f"standard deviation ({unit})")


def _projections(figure: Figure, surface: GriddedSurface, unit: str, factor: float) -> None:
    names = [axis.name for axis in surface.axes]
    pairs = list(combinations(names, 2) if len(names) <= 4 else pairwise(names))
    lowest = np.where(surface.visited, surface.free_energy, np.inf).argmin()
    index = np.unravel_index(lowest, surface.visited.shape)
    centre = {name: grid[i] for name, grid, i in zip(names, surface.grids, index, strict=True)}
    place = ", ".join(f"{a.name} = {shown_value(a, centre[a.name])}" for a in surface.axes)
    rows = {}
    with contextlib.suppress(InputError):  # without a temperature there are no marginals
        rows["Marginals"] = [marginal(surface, pair) for pair in pairs]
    rows[f"Slices through the lowest point, {place}"] = slices = [
        surface.slice({name: value for name, value in centre.items() if name not in pair})
        for pair in pairs
    ]
    if np.isfinite(surface.error).all():
        rows[_ERRORS] = slices
    figure.set_size_inches(2.7 * len(pairs) + 1, 3.0 * len(rows) + 0.3)
    top = min(_PANEL_CEILING, surface.free_energy[surface.visited].max()) / factor
    strips = figure.subfigures(len(rows), 1, squeeze=False)[:, 0]
    for strip, (title, views) in zip(strips, rows.items(), strict=True):
        strip.suptitle(title, parse_math=False)
        panels = strip.subplots(1, len(pairs))
        if error := title == _ERRORS:
            top = max(np.quantile(view.error[view.visited], 0.995) for view in views) / factor
        for panel, view in zip(panels, views, strict=True):
            filled = _contours(panel, view, factor, _levels(top), error=error)
        quantity = "standard deviation" if error else "free energy"
        strip.colorbar(filled, ax=panels, label=f"{quantity} ({unit})", pad=0.01)


def _levels(top: float) -> Floats:
    return np.asarray(MaxNLocator(20).tick_values(0, max(top, 1e-6)), dtype=np.float64)


def _contours(
    panel: Axes, surface: GriddedSurface, factor: float, levels: Floats, *, error: bool = False
) -> Any:
    fine, energy, spread, visited = _refined(surface)
    x, y = (display_unit(axis)[1] * grid for axis, grid in zip(surface.axes, fine, strict=True))
    values = np.ma.masked_where(
        visited.T <= 0.5, (spread if error else energy).T.clip(min=0) / factor
    )
    panel.axvspan(x[0], x[-1], zorder=0, **_HATCH)
    colours = "magma" if error else "viridis"
    filled = panel.contourf(x, y, values, levels=levels, cmap=colours, extend="max")
    if not error:
        panel.contour(x, y, values, levels=levels[1:], colors="k", linewidths=0.3, alpha=0.5)
    panel.set_box_aspect(1)
    _label(panel.xaxis, surface.axes[0])
    _label(panel.yaxis, surface.axes[1])
    return filled


def _refined(surface: GriddedSurface) -> tuple[list[Floats], Floats, Floats, Floats]:
    """A finer grid, closed at the seams, with the free energy, the error and the marks on it."""
    fine = [np.linspace(axis.lower, axis.upper, _FINE) for axis in surface.axes]
    linear = [surface.error, surface.visited.astype(np.float64)]
    for axis, grid, points in zip(surface.axes, surface.grids, fine, strict=True):
        period = axis.span if axis.periodic else None
        weights = np.array(
            [np.interp(points, grid, row, period=period) for row in np.eye(len(grid))]
        )
        linear = [np.tensordot(values, weights, axes=(0, 0)) for values in linear]
    return fine, surface.evaluate(mesh(fine)), linear[0], linear[1]


def _label(side: Any, axis: Axis) -> None:
    unit, _ = display_unit(axis)
    side.set_label_text(f"{axis.name} ({unit})" if unit else axis.name, parse_math=False)
    if axis.periodic and unit == "°":
        side.set_major_locator(MultipleLocator(90))
