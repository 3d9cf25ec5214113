"""A new kind of CV takes one module and one line of `CV_KINDS`. This file is such a module."""

import mdtraj
import numpy as np
import openmm
import pytest
from helpers import CONFIG, stream

import openfes
from openfes.app.running.loading import load_job
from openfes.core.errors import OpenFESError
from openfes.core.units import LENGTH
from openfes.molecules.cvs.base import CollectiveVariable, Coordinate
from openfes.molecules.cvs.keys import Points, RangeWithUnits, section_of
from openfes.molecules.cvs.kinds import CV_KINDS
from openfes.molecules.cvs.ranges import bounded_axis
from openfes.molecules.selection.atoms import select_one


class Height(CollectiveVariable):
    """The height of one atom above another.

    Args:
        name: The name of the CV.
        atoms: The lower atom and the upper atom.
        range: Two lengths, with a wall
            beyond each.
    """

    def __init__(self, name: str, atoms: Points, range: RangeWithUnits):
        self.atoms, self.axis = atoms, bounded_axis(name, range, LENGTH)

    def resolve(self, molecules):
        groups = tuple((select_one(atom, molecules),) for atom in self.atoms)
        return HeightCoordinate(self.axis, groups, molecules)


class HeightCoordinate(Coordinate):
    kind = "height"

    def values(self, frames):
        points = self.points(frames)
        return points[:, 1, 2] - points[:, 0, 2]

    def gradient(self, points):
        return np.zeros_like(points) + np.array([[0, 0, -1], [0, 0, 1]])

    def force(self):
        force = openmm.CustomCompoundBondForce(2, "z2-z1")
        force.addBond(self.atoms)
        return force

    def formula_in(self, number, periodic):
        return f"(z{number(self, 1)}-z{number(self, 0)})"


LOWER, UPPER = 5, 15  # the two oxygens, which no constraint touches
HEIGHT = {"height": [LOWER, UPPER], "range": ["-5 angstrom", "5 angstrom"]}


@pytest.fixture(autouse=True)
def line_of_the_table(monkeypatch):
    monkeypatch.setitem(CV_KINDS, "height", Height)


def test_the_new_kind_is_checked_runs_and_resumes(config):
    settings = {"cvs": {"h": HEIGHT}, "output.trajectory": "0.1 ps"}
    report = openfes.check(config, settings)
    assert "h: height of 5 ACE1:O | 15 ALA2:O" in report
    assert "force measured by the general ICF" in report

    run, unbroken = config.parent / "run", config.parent / "unbroken"
    openfes.run(config, settings | {"dynamics.duration": "1 ps"})
    assert "would resume" in openfes.check(run / "resolved.yaml")
    surface = openfes.run(run / "resolved.yaml", {"dynamics.duration": "2 ps"})
    assert [(axis.name, axis.unit) for axis in surface.axes] == [("h", "nm")]
    openfes.run(config, settings | {"dynamics.duration": "2 ps", "output.directory": "unbroken"})
    assert np.array_equal(stream(run), stream(unbroken))

    positions = mdtraj.load(run / "walker-0/trajectory.dcd", top=run / "start.pdb").xyz
    expected = positions[:, UPPER, 2] - positions[:, LOWER, 2]
    assert len(expected) == 20
    assert np.ptp(expected) > 0.01
    heights = np.fromfile(run / "walker-0/samples.bin").reshape(100, -1)[:, 1]
    assert heights[4::5] == pytest.approx(expected, abs=1e-5)


def test_the_icf_of_the_new_kind_is_the_reduced_mass_times_the_acceleration(config):
    spec = load_job(config, {"cvs": {"h": HEIGHT}}).spec
    forces = np.random.default_rng(0).normal(size=spec.start.positions.shape)
    expected = (forces[0, UPPER, 2] - forces[0, LOWER, 2]) / 2  # the two masses are equal
    assert spec.icf.measure(spec.start, forces)[0, 0] == pytest.approx(expected)


def test_the_docstring_of_the_new_kind_describes_its_keys():
    fields = section_of("height", Height).model_fields
    assert {key: " ".join(field.description.split()) for key, field in fields.items()} == {
        "height": "The lower atom and the upper atom.",
        "range": "Two lengths, with a wall beyond each.",
    }


def test_a_function_can_use_the_new_kind(config):
    square = {"function": "h^2", "of": {"h": HEIGHT}, "range": [0, 0.25]}
    report = openfes.check(config, {"cvs": {"square": square}})
    assert "h: height of" in report
    assert "square = h^2" in report


def test_a_key_of_another_kind_may_be_null(config):
    nulls = dict.fromkeys(["dihedral", "distance", "function", "of", "cvpack", "arguments"])
    assert "h: height of" in openfes.check(config, {"cvs": {"h": nulls | HEIGHT}})


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("{}", r"line 9: cvs\.phi: give one of 'dihedral', .*, 'custom' and 'height', as in"),
        ("{height: [5, 15], angle: [1, 8, 18]}", r"cvs\.phi: give one of"),
        ("{height: [5, 15]}", r"cvs\.phi\.range: this key is required"),
        ("{height: [5, 15],\n    range: [1, 2]}", r"line 10: cvs\.phi\.range: 1 has no unit"),
        ("{height: [5, 15], rang: []}", r"cvs\.phi\.rang: .*Did you mean 'range'"),
        ("{height: [5, 15], seed: 1}", r"cvs\.phi\.seed: .*Move it to dynamics\.seed"),
        ("{height: [5, 15], of: {}}", r"cvs\.phi: 'of' belongs to a CV with the key 'function'"),
        ("{function: h, of: {h: {height: 5}}}", r"cvs\.phi\.of\.h\.height: 5 does not fit"),
        ("height", r"cvs\.phi: 'height' is not a section"),
    ],
)
def test_errors_name_the_line_and_the_key(config, entry, message):
    config.write_text(CONFIG.replace("{dihedral: [4, 6, 8, 14]}", entry))
    with pytest.raises(OpenFESError, match=message):
        openfes.check(config)
