"""CVs that combine others: their walls, their methods and the names of their parts."""

import math

import numpy as np
import openmm
import pytest
from helpers import KT, beads, particle_in, planned, rms, simulate, stream
from hypothesis import given
from hypothesis import strategies as st

import openfes
from openfes.app.commands.check import describe
from openfes.app.running.loading import load_job
from openfes.core.errors import OpenFESError
from openfes.molecules.cvs.cvpack_builder import _free_names
from openfes.simulation.dynamics.assembly import biased_system, build_parts

ENDS = {"cvpack": "Distance", "arguments": {"atom1": 1, "atom2": 18}}
RADIUS = {"cvpack": "RadiusOfGyration", "arguments": {"group": [1, 18]}}  # half that distance


def guest_spec(formula="d*cos(a)", bounds=None, others=()):
    """A guest, atom 2, whose height above atom 0 is taken along the axis from atom 0 to atom 1."""
    parts = [openfes.Distance("d", [0, 2], [0.2, 1.4]), openfes.Angle("a", [2, 0, 1], bounds)]
    cvs = [openfes.Function("z", formula, parts, [-1.2, 1.2]), *others]
    return planned(beads(3), [[0, 0, 0], [0, 0, 0.3], [0.2, 0, 0.5]], cvs)


def wall_energy(spec, height):
    """The energy of the walls on a guest that is almost on the axis."""
    platform = openmm.Platform.getPlatformByName("Reference")
    system = biased_system(spec, build_parts(spec))
    context = openmm.Context(system, openmm.VerletIntegrator(0.001), platform)
    context.setPositions([[0, 0, 0], [0, 0, 0.3], [0.001, 0, height]])
    return context.getState(energy=True).getPotentialEnergy()._value


@pytest.mark.parametrize("height", [0.8, -0.8])
def test_an_angle_under_a_function_has_only_the_walls_that_it_is_given(height):
    assert wall_energy(guest_spec(), height) == 0
    assert wall_energy(guest_spec(bounds=["5 deg", "175 deg"]), height) > 3 * KT


def test_an_angle_that_is_also_a_cv_of_the_surface_keeps_its_range():
    spec = guest_spec(others=[openfes.Angle("a", [2, 0, 1])])
    assert spec.icf.coordinates[1].axis.lower == pytest.approx(math.radians(5))


def test_walls_stay_with_a_warning_where_the_formula_is_infinite():
    assert not guest_spec().warnings
    assert "walls keep a within 0.0873 to 3.05 rad" in guest_spec("d/sin(a)").warnings[0]


@pytest.mark.physics
def test_the_profile_along_a_tube_is_flat(tmp_path):
    """A wall at 5° would push the guest off the axis, and raise the far end by 4 kJ/mol."""
    topology, system = beads(3, mass=4)
    tube = openmm.CustomCompoundBondForce(
        3, "500*(distance(p1,p3)*sin(angle(p3,p1,p2)))^2 + 1e4*(distance(p1,p2)-0.3)^2"
    )
    tube.addBond([0, 1, 2])
    system.addForce(tube)
    parts = [openfes.Distance("d", [0, 2], [0.2, 1.4]), openfes.Angle("a", [2, 0, 1])]
    height = openfes.Function("z", "d*cos(a)", parts, [0.4, 1.2])
    positions = [[0, 0, 0], [0, 0, 0.3], [0.05, 0, 0.6]]
    simulate((topology, system), positions, [height], tmp_path, 100_000, openfes.Unbiased())
    distances, angles = stream(tmp_path)[:, 1:3].T
    counts, _ = np.histogram(distances * np.cos(angles), 8, (0.4, 1.2))
    assert np.ptp(KT * np.log(counts)) < 1
    assert np.ptp(openfes.reconstruct(tmp_path, bins=9).free_energy) < 1


@pytest.mark.physics
def test_the_default_method_gives_the_surface_of_a_function_of_custom_cvs(tmp_path):
    def coordinate(name):
        force = openmm.CustomExternalForce(name)
        force.addParticle(0)
        return openfes.Custom(name, force, [-3, 3])

    cv = openfes.Function("d", "x - y", [coordinate("x"), coordinate("y")], [-1.5, 1.5])
    model = particle_in(f"{KT / 2}*(x^2/0.2 + y^2/0.3) + 5*z^2", mass=1)
    method = openfes.Auto(height=0.3, bias_factor=5)
    simulate(model, [[0, 0, 0]], [cv], tmp_path, 500_000, method, timestep=0.004, friction=2)
    surface = openfes.reconstruct(tmp_path, bins=21)
    assert rms((surface.free_energy - KT * surface.grids[0] ** 2)[1:-1]) < 0.4


def test_a_function_of_cvpack_cvs_takes_the_methods_of_functions(config):
    arguments = {"a": ENDS | {"range": [0, "1 nm"]}, "b": RADIUS | {"range": [0, "1 nm"]}}
    cvs = {"s": {"function": "a - b", "of": arguments, "range": [0, 1]}}
    for name in ("auto", "metadynamics"):
        assert (
            load_job(config, {"cvs": cvs, "method.name": name}).spec.method.name == "metadynamics"
        )
    with pytest.raises(OpenFESError, match=r" abf cannot act on a CV that is a function"):
        load_job(config, {"cvs": cvs, "method.name": "abf"})


def meta(config, function, variables, **parameters):
    arguments = {"function": function, "unit": "nm", "variables": variables, **parameters}
    cv = {"cvpack": "MetaCollectiveVariable", "arguments": arguments, "range": [0, "2 nm"]}
    return load_job(config, {"cvs": {"s": cv}})


@pytest.mark.parametrize(
    ("function", "variables"),
    [
        ("distance - k*radius_of_gyration", [ENDS, RADIUS]),
        ("v0 - k*v1", [ENDS, RADIUS]),
        ("v0 - half; half = 1e0*k*radius_of_gyration", [ENDS, RADIUS]),
        ("abs(a - k*b)", {"a": ENDS, "b": RADIUS}),
    ],
)
def test_the_variables_of_a_meta_cv_have_the_names_that_its_function_uses(
    config, function, variables
):
    spec = meta(config, function, variables, k=0.5).spec
    ends = math.dist(*spec.molecules.positions[[1, 18]])
    assert spec.icf.values(spec.start)[0] == pytest.approx([0.75 * ends])


def test_an_unknown_name_is_never_taken_for_zero(config):
    with pytest.raises(OpenFESError, match="uses 'rg', but its variables are distance, radius_of"):
        meta(config, "distance - rg", [ENDS, RADIUS])


@given(st.sets(st.sampled_from(["e", "e3", "_a", "v10", "exp1"]), min_size=1), st.floats(0, 1e30))
def test_numbers_and_functions_are_not_names(names, number):
    function = "+".join(f"{number:e}*exp (-{name})/2.e3" for name in names)
    assert _free_names({"function": function}) == names


def test_check_shows_each_group_of_a_cvpack_cv(config):
    arguments = {"group1": [5, 15], "group2": [7, 17]}
    cv = {"cvpack": "NumberOfContacts", "arguments": arguments, "range": [0, 4]}
    shown = describe(load_job(config, {"cvs": {"n": cv}}))
    assert "NumberOfContacts of 5 ACE1:O, 15 ALA2:O | 7 ALA2:H, 17 NME3:H" in shown
