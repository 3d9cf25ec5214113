"""A free-energy surface on a grid, with everything that a user can ask of it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

from openfes.core import units
from openfes.core.errors import InputError
from openfes.core.files import PathLike, as_path
from openfes.surface.differences import Estimate, difference_between
from openfes.surface.formats.other_surfaces import read_surface
from openfes.surface.gridded import GriddedSurface
from openfes.surface.minima import Minimum, find_minima
from openfes.surface.quadrature import Region
from openfes.surface.summary import summarise
from openfes.surface.writing import save

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["Estimate", "Surface"]


@dataclass(frozen=True, eq=False)
class Surface(GriddedSurface):
    """A free-energy surface: the free energy and its error bars on a grid of CV values.

    `run` and `reconstruct` return a surface, and `Surface.load` reads one from a file. Each array
    has one array axis for each CV, in the order of `axes`. Only differences of the free energy have
    meaning. A surface is frozen, and `dataclasses.replace` makes a changed copy.

    Args:
        axes: The name, range and unit of each CV.
        free_energy: The free energy at each grid point, in kJ/mol. In a surface that openfes makes,
            the zero is at the lowest visited point.
        error: The standard deviation of each grid point in kJ/mol, relative to the mean over the
            visited points. It is NaN if the estimator gives no error bars.
        visited: Whether samples came near each grid point. The other points are extrapolated, and
            take no part in minima, marginals or differences.
        temperature: The temperature in K, or None if it is not known. Marginals and differences
            need the temperature.
        deviations: Random draws of the error in kJ/mol, with shape (draws, *grid), or None. The
            draws carry the correlations between grid points. A file does not store them, so a
            quantity derived from a loaded surface gets an upper bound as its error.
        warnings: Reasons to doubt the surface, each as a sentence or two.
        jacobian_removed: The names of the CVs whose Jacobian term was taken out of the free energy.
            Marginals and differences put the term back, so that they still describe populations.

    Examples:
        A double well along a distance, with the right-hand well higher by 2 kJ/mol:

        >>> import numpy as np, openfes
        >>> axis = openfes.Axis("d", 0.0, 2.0, unit="nm")
        >>> d = axis.points(101)
        >>> energy = 200 * ((d - 1) ** 2 - 0.25) ** 2 + 2 * d
        >>> surface = openfes.Surface.levelled([axis], energy, np.ones(101, bool), temperature=300)
        >>> [round(minimum.position["d"], 1) for minimum in surface.minima()]
        [0.5, 1.5]
        >>> print(surface.difference({"d": (1, 2)}, {"d": (0, 1)}))
        1.90 kJ/mol
    """

    def minima(self, below: object = None) -> list[Minimum]:
        """Return the local minima in the visited regions, lowest first.

        A minimum is located on the interpolated surface, so it may lie between grid points.

        Args:
            below: The greatest height above the lowest minimum at which a minimum is listed: a
                number in kJ/mol, or a quantity such as "2 kcal/mol". None lists all minima.

        Returns:
            The position, the relative free energy and the error of each minimum.

        Examples:
            >>> import numpy as np, openfes
            >>> axis = openfes.Axis.angle("phi")
            >>> energy = -5 * np.cos(2 * axis.points(36)) - 3 * np.cos(axis.points(36))
            >>> surface = openfes.Surface.levelled([axis], energy, np.ones(36, bool))
            >>> [round(minimum.free_energy, 2) for minimum in surface.minima()]
            [0.0, 6.0]
            >>> len(surface.minima(below="1 kcal/mol"))
            1
        """
        return find_minima(self, math.inf if below is None else units.ENERGY.parse(below))

    def difference(self, region: Region, reference: Region) -> Estimate:
        """Return the free energy of one region relative to another: −kT ln[P(region)/P(reference)].

        Only the visited part of each region counts. The surface must have a temperature. A warning
        is logged if the grid is too coarse for the sum, or if much of a region's population lies
        next to unvisited points.

        Args:
            region: A boolean array on the grid, or two bounds for each of some CVs, by name. A CV
                that is left out is unrestricted. A bound is a number in nm or rad, or a quantity.
                On a periodic axis the region runs upwards from the first bound, and may cross the
                end of the period: `{"psi": ("120 deg", "-150 deg")}`.
            reference: The region to compare with, in either of the same forms.

        Returns:
            The difference and its standard deviation, in kJ/mol.

        Examples:
            On a flat surface, a region of half the size is higher by kT ln 2:

            >>> import numpy as np, openfes
            >>> axes, flat = [openfes.Axis.angle("phi")], np.zeros(36)
            >>> surface = openfes.Surface.levelled(axes, flat, np.ones(36, bool), temperature=300)
            >>> print(surface.difference({"phi": ("150 deg", "-150 deg")}, {"phi": (0, "120 deg")}))
            1.73 kJ/mol
        """
        return difference_between(self, region, reference)

    def save(self, path: PathLike, format: str | None = None, unit: str = "kJ/mol") -> None:
        """Write the surface to a file. No format stores `deviations`.

        Args:
            path: The file to write. An existing file is replaced.
            format: "plumed", "colvars", "csv" or "npz". With None, the endings `.pmf`, `.csv` and
                `.npz` choose the last three, and any other ending chooses PLUMED's grid format.
                `load` reads that format whole, and the free energy of a `.pmf`. The format
                "external" is a bias that cancels the surface, for PLUMED's action `EXTERNAL`.
            unit: The unit of energy in the file: "kJ/mol", "kcal/mol" or "kT". The CVs are in nm
                and rad, except in the Colvars format. There, angles are in degrees, and lengths
                are in Å if the energy is in kcal/mol.

        Examples:
            >>> import pathlib, numpy as np, openfes
            >>> axes = [openfes.Axis.angle("phi")]
            >>> surface = openfes.Surface.levelled(axes, np.arange(4.0), np.ones(4, bool))
            >>> surface.save("profile.csv", unit="kcal/mol")
            >>> pathlib.Path("profile.csv").read_text().splitlines()[0]
            'phi (rad),free energy (kcal/mol),error (kcal/mol),visited'
        """
        save(self, as_path(path, "path"), format, unit)

    @classmethod
    def load(cls, path: PathLike, *, units: str | Sequence[str] = ()) -> Self:
        """Read a surface from a file of openfes, PLUMED, Colvars or GROMACS.

        The file may be a grid in PLUMED's format, a Colvars `.pmf`, or the free energy that
        `gmx awh` or `gmx wham` writes. The energies of PLUMED's grids are taken to be in kJ/mol,
        unless the header states another unit.

        A `.pmf` states no units, and `gmx awh` does not state those of its CVs. They come from
        `units`, or else from a comment above the numbers, such as `# units: kcal/mol, angstrom`.
        Without either, the surface carries a warning: its energies are taken as kJ/mol, a CV with
        a period of 360 as degrees, and any other CV as a plain number.

        Args:
            path: The file, or a run directory that holds a `fes.dat`.
            units: The unit of energy in a file of Colvars or GROMACS, and then one unit for all
                its CVs or one for each, as in "kcal/mol,angstrom".

        Returns:
            The surface in kJ/mol, without `deviations`.

        Examples:
            >>> import numpy as np, openfes
            >>> axes = [openfes.Axis.angle("phi")]
            >>> openfes.Surface.levelled(axes, np.arange(4.0), np.ones(4, bool)).save("profile.dat")
            >>> openfes.Surface.load("profile.dat").free_energy
            array([0., 1., 2., 3.])
        """
        path = as_path(path, "path")
        if path.is_dir():
            if not (path / "fes.dat").exists():
                raise InputError(
                    f"{path} holds no fes.dat. Reconstruct the run, and give the resulting surface."
                )
            path /= "fes.dat"
        surface = read_surface(path, units.split(",") if isinstance(units, str) else units)
        return cls(**vars(surface))

    def plot(self, path: PathLike | None = None, unit: str = "kJ/mol") -> "Figure":
        """Draw the surface and its error bars, with the unvisited regions hatched.

        One CV gives a curve, and two give a contour map. Three or more appear as marginals along
        pairs of CVs, and as slices through the lowest point.

        Args:
            path: The file in which to save the picture, or None to save nothing. An ending such as
                `.png`, `.pdf` or `.svg` chooses the format.
            unit: The unit of energy in the picture: "kJ/mol" or "kcal/mol".

        Returns:
            The Matplotlib figure.

        Examples:
            >>> import numpy as np, openfes
            >>> axis = openfes.Axis.angle("phi")
            >>> energy = 5 * np.cos(axis.points(36))
            >>> surface = openfes.Surface.levelled([axis], energy, np.ones(36, bool))
            >>> surface.plot("profile.png", unit="kcal/mol").axes[0].get_ylabel()
            'free energy (kcal/mol)'
        """
        from openfes.surface.plotting import plot  # Matplotlib is slow to import

        return plot(self, None if path is None else as_path(path, "path"), unit)

    def summary(self) -> str:
        """Return a few lines on the visited share of the grid, the error bar and the lowest minima.

        Examples:
            >>> import numpy as np, openfes
            >>> axis = openfes.Axis.angle("phi")
            >>> energy = -5 * np.sin(axis.points(36))
            >>> print(openfes.Surface.levelled([axis], energy, np.ones(36, bool)).summary())
            The samples cover 100 % of the grid.
            Lowest minima:
              phi   90°: 0.00 kJ/mol
        """
        return summarise(self)
