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
from openfes.core.arrays import Floats, Mask
from openfes.core.axis import Axis, mesh
from openfes.core.errors import InputError
from openfes.core.files import writing_result
from openfes.surface.gridded import GriddedSurface, marginal
from openfes.surface.summary import display_unit, shown_value

_PICTURE_POINTS = 145  # per axis; every 2.5° along a dihedral
_DOTS_PER_INCH = 130
_CONTOUR_LEVELS = 20  # at most
_PANEL_CEILING = 60.0  # kJ/mol; the colour scale of the small panels stops here
_ERROR_QUANTILE = 0.995  # the top of the errors' colour scale, which a few outliers must not set
_MAX_CVS_FOR_ALL_PAIRS = 4  # with more CVs, only pairs of neighbouring CVs get a panel
_ERROR_ROW_TITLE = "The errors of those slices"
_HATCH: dict[str, Any] = {"hatch": "////", "facecolor": "0.88", "edgecolor": "0.55", "linewidth": 0}


def plot(surface: GriddedSurface, path: Path | None, unit: str) -> Figure:
    """Draw a surface with its energies in `unit`, as `Surface.plot` describes."""
    factor = units.ENERGY.factor(str(unit))
    if factor is None:
        raise InputError(f"'{unit}' is not a unit of energy. Choose kJ/mol or kcal/mol.")
    figure = Figure(layout="constrained")
    draw = {1: _draw_profile, 2: _draw_map}.get(len(surface.axes), _draw_pairs)
    draw(figure, surface, unit, factor)
    if not surface.visited.all():
        figure.legend(handles=[Patch(label="not visited", **_HATCH)], loc="outside lower right")
    if path is not None:
        file_type = path.suffix.lstrip(".").lower() or "png"
        if file_type not in figure.canvas.get_supported_filetypes():
            raise InputError(
                f"the suffix of {path} is not that of a picture format. Use .png, .pdf or .svg."
            )
        with writing_result(path) as file:
            figure.savefig(file, format=file_type, dpi=_DOTS_PER_INCH)
    return figure


def side_by_side(surfaces: Mapping[str, GriddedSurface]) -> Figure:
    """Draw several estimates of one surface in kJ/mol, each under its key in `surfaces`.

    Each estimate is shifted to fit the first. With three or more CVs, the picture shows the
    marginal along the first two.
    """
    names = [axis.name for axis in next(iter(surfaces.values())).axes]
    views = dict(surfaces)
    if len(names) > 2:
        views = {label: marginal(surface, names[:2]) for label, surface in surfaces.items()}
    first = next(iter(views.values()))
    for label, view in views.items():
        offsets = (view.free_energy - first.free_energy)[view.visited & first.visited]
        shift = np.median(offsets) if len(offsets) else 0.0
        views[label] = replace(view, free_energy=view.free_energy - shift)
    figure = Figure(layout="constrained")
    if len(names) == 1:
        figure.set_size_inches(6, 4)
        panel = figure.subplots()
        x = _in_display_unit(first.axes[0], first.grids[0])
        for label, view in views.items():
            panel.plot(x, np.where(view.visited, view.free_energy, np.nan), label=label)
        panel.set_ylabel("free energy (kJ/mol)")
        _label_axis(panel.xaxis, first.axes[0])
        panel.legend()
        return figure
    figure.set_size_inches(2.7 * len(views) + 1, 2.9)
    panels = figure.subplots(1, len(views))
    levels = _levels(first.free_energy[first.visited].max())
    for panel, (label, view) in zip(panels, views.items(), strict=True):
        filled = _draw_contours(panel, view, 1.0, levels)
        panel.set_title(label)
    figure.colorbar(filled, ax=panels, label="free energy (kJ/mol)", pad=0.01)
    return figure


def _draw_profile(figure: Figure, surface: GriddedSurface, unit: str, factor: float) -> None:
    """Draw a surface of one CV as a curve with an error band. `unit` is `factor` kJ/mol."""
    figure.set_size_inches(6, 4)
    panel = figure.subplots()
    (axis,) = surface.axes
    (grid,), energy, error, visited = _on_picture_grid(surface)
    x = _in_display_unit(axis, grid)
    energy, error = np.where(visited, energy, np.nan) / factor, error / factor
    panel.plot(x, energy)
    if np.isfinite(error).all():
        panel.fill_between(x, energy - 2 * error, energy + 2 * error, alpha=0.3, label="±2σ")
        panel.legend()
    panel.fill_between(
        x, 0, 1, where=list(~visited), transform=panel.get_xaxis_transform(), **_HATCH
    )
    panel.set_xlim(x[0], x[-1])
    panel.set_ylabel(f"free energy ({unit})")
    _label_axis(panel.xaxis, axis)


def _draw_map(figure: Figure, surface: GriddedSurface, unit: str, factor: float) -> None:
    """Draw a surface of two CVs as a contour map, beside a map of any error bars."""
    has_error = bool(np.isfinite(surface.error).all())
    figure.set_size_inches(10.5 if has_error else 5.4, 4.4)
    panels = figure.subplots(1, 2 if has_error else 1, squeeze=False)[0]
    top = surface.free_energy[surface.visited].max() / factor
    filled = _draw_contours(panels[0], surface, factor, _levels(top))
    figure.colorbar(filled, label=f"free energy ({unit})")
    if has_error:
        top = np.quantile(surface.error[surface.visited], _ERROR_QUANTILE) / factor
        filled = _draw_contours(panels[1], surface, factor, _levels(top), shows_error=True)
        figure.colorbar(filled, label=f"standard deviation ({unit})")


def _draw_pairs(figure: Figure, surface: GriddedSurface, unit: str, factor: float) -> None:
    """Draw three or more CVs in pairs, with a row each for marginals, slices and their errors."""
    names = [axis.name for axis in surface.axes]
    pairs = list(
        combinations(names, 2) if len(names) <= _MAX_CVS_FOR_ALL_PAIRS else pairwise(names)
    )
    flat_index = np.where(surface.visited, surface.free_energy, np.inf).argmin()
    index = np.unravel_index(flat_index, surface.visited.shape)
    lowest = {name: grid[n] for name, grid, n in zip(names, surface.grids, index, strict=True)}
    position = ", ".join(
        f"{axis.name} = {shown_value(axis, lowest[axis.name])}" for axis in surface.axes
    )
    slices = [
        surface.slice({name: value for name, value in lowest.items() if name not in pair})
        for pair in pairs
    ]
    rows = {}
    with contextlib.suppress(InputError):  # without a temperature there are no marginals
        rows["Marginals"] = [marginal(surface, pair) for pair in pairs]
    rows[f"Slices through the lowest point, {position}"] = slices
    if np.isfinite(surface.error).all():
        rows[_ERROR_ROW_TITLE] = slices
    figure.set_size_inches(2.7 * len(pairs) + 1, 3.0 * len(rows) + 0.3)
    strips = figure.subfigures(len(rows), 1, squeeze=False)[:, 0]
    for strip, (title, views) in zip(strips, rows.items(), strict=True):
        strip.suptitle(title, parse_math=False)
        panels = strip.subplots(1, len(pairs))
        shows_error = title == _ERROR_ROW_TITLE
        top: float
        if shows_error:
            top = max(np.quantile(view.error[view.visited], _ERROR_QUANTILE) for view in views)
        else:
            top = min(_PANEL_CEILING, surface.free_energy[surface.visited].max())
        levels = _levels(top / factor)
        for panel, view in zip(panels, views, strict=True):
            filled = _draw_contours(panel, view, factor, levels, shows_error=shows_error)
        quantity = "standard deviation" if shows_error else "free energy"
        strip.colorbar(filled, ax=panels, label=f"{quantity} ({unit})", pad=0.01)


def _levels(top: float) -> Floats:
    """Return round contour levels from 0 to about `top`, which is 0 for a flat surface."""
    return np.asarray(MaxNLocator(_CONTOUR_LEVELS).tick_values(0, max(top, 1e-6)), dtype=np.float64)


def _draw_contours(
    panel: Axes,
    surface: GriddedSurface,
    factor: float,
    levels: Floats,
    *,
    shows_error: bool = False,
) -> Any:
    """Draw the free energy or error of two CVs, and return the contours for a colour bar."""
    grids, energy, error, visited = _on_picture_grid(surface)
    x, y = map(_in_display_unit, surface.axes, grids)
    shown = error if shows_error else energy
    values = np.ma.masked_where(~visited.T, shown.T.clip(min=0) / factor)
    panel.axvspan(x[0], x[-1], zorder=0, **_HATCH)  # shows through where the values are masked
    colours = "magma" if shows_error else "viridis"
    filled = panel.contourf(x, y, values, levels=levels, cmap=colours, extend="max")
    if not shows_error:
        panel.contour(x, y, values, levels=levels[1:], colors="k", linewidths=0.3, alpha=0.5)
    panel.set_box_aspect(1)
    _label_axis(panel.xaxis, surface.axes[0])
    _label_axis(panel.yaxis, surface.axes[1])
    return filled


def _on_picture_grid(surface: GriddedSurface) -> tuple[list[Floats], Floats, Floats, Mask]:
    """Return a fine grid, and the surface's `free_energy`, `error` and `visited` on that grid.

    The fine grid includes both ends of a periodic axis. The free energy is interpolated by the
    cubic spline, and the other two arrays linearly.
    """
    fine_grids = [np.linspace(axis.lower, axis.upper, _PICTURE_POINTS) for axis in surface.axes]
    error, visited = surface.error, surface.visited.astype(np.float64)
    for axis, grid, points in zip(surface.axes, surface.grids, fine_grids, strict=True):
        period = axis.span if axis.periodic else None
        weights = np.array(
            [np.interp(points, grid, row, period=period) for row in np.eye(len(grid))]
        )
        error = np.tensordot(error, weights, axes=(0, 0))
        visited = np.tensordot(visited, weights, axes=(0, 0))
    return fine_grids, surface.evaluate(mesh(fine_grids)), error, visited > 0.5


def _in_display_unit(axis: Axis, values: Floats) -> Floats:
    _, factor = display_unit(axis)
    return factor * values


def _label_axis(side: Any, axis: Axis) -> None:
    """Label a panel's x or y axis with a CV's name and unit. A full turn gets a tick every 90°."""
    unit, _ = display_unit(axis)
    side.set_label_text(f"{axis.name} ({unit})" if unit else axis.name, parse_math=False)
    if axis.periodic and unit == "°":
        side.set_major_locator(MultipleLocator(90))
