"""CVs that are functions of other CVs."""

import numpy as np
import openmm
import pytest
from helpers import KT, beads, particle_in, rms, simulate
from hypothesis import given
from hypothesis import strategies as st

import openfes
from openfes.app.commands.check import describe
from openfes.app.running.loading import load_job
from openfes.core.errors import InputError, OpenFESError
from openfes.core.formula import Formula

PHI = {"phi": {"dihedral": "phi ALA2"}}
FORMULAS = st.recursive(
    st.sampled_from(["a", "b", "2", "0.5", "1e-1", "pi"]),
    lambda inner: st.one_of(
        st.tuples(inner, st.sampled_from("+-*"), inner).map("".join),
        inner.map("({})^2".format),
        inner.map("-b^2/(2+cos({}))".format),
        inner.map("tanh(-{})".format),
    ),
    max_leaves=6,
)


@given(FORMULAS)
def test_numpy_and_openmm_read_a_formula_alike(text):
    formula = Formula(text, ["a", "b"])
    force = openmm.CustomExternalForce(formula.in_openmm({"a": "x", "b": "y"}))
    force.addParticle(0)
    _, system = beads(1)
    system.addForce(force)
    platform = openmm.Platform.getPlatformByName("Reference")
    context = openmm.Context(system, openmm.VerletIntegrator(0.001), platform)
    context.setPositions([[0.7, -1.3, 0]])
    expected = formula.evaluate({"a": np.array(0.7), "b": np.array(-1.3)})
    assert context.getState(energy=True).getPotentialEnergy()._value == pytest.approx(expected)


def test_powers_bind_as_in_mathematics():
    assert Formula("-a^2 + 2*a^-1", ["a"]).evaluate({"a": np.array(4.0)}) == -15.5


@given(st.text("ab12.e+-*/^(), ;=[]'_cos\0", max_size=20))
def test_any_text_is_a_formula_or_is_refused_clearly(text):
    try:
        assert ";" not in Formula(text, ["a"]).in_openmm({"a": "x"})
    except InputError as error:
        assert "not understood" in str(error) or "not among the CVs" in str(error)


@pytest.mark.parametrize(
    ("cv", "message"),
    [
        ({"function": "cos(phi); phi=0", "of": PHI}, "is not understood"),
        ({"function": "__import__('os').getcwd()", "of": PHI}, "is not understood"),
        ({"function": "cos(pih)", "of": PHI}, "'pih' is not among the CVs"),
        ({"function": "cos(phi)"}, "needs some CVs"),
        ({"function": "2", "of": PHI}, "does not use phi"),
        ({"function": "phi^3", "of": PHI}, "jumps where phi passes 180°"),
        ({"function": "log(cos(phi))", "of": PHI}, "not finite everywhere"),
        (
            {"function": "cos(phi)", "of": {"phi": {"dihedrl": "phi ALA2"}}},
            "Did you mean 'dihedral'",
        ),
    ],
)
def test_bad_functions(config, cv, message):
    with pytest.raises(OpenFESError, match=message):
        load_job(config, {"cvs": {"c": cv | {"range": [-1, 1]}}})


def test_umbrellas_on_a_function_respect_the_time_step(config):
    ends = {"a": [5, 17], "b": [7, 15]}
    arguments = {k: {"distance": v, "range": ["0.1 nm", "0.7 nm"]} for k, v in ends.items()}
    cvs = {"d": {"function": "a - b", "of": arguments, "range": ["-0.05 nm", "0.05 nm"]}}
    with pytest.raises(OpenFESError, match="too fast for the time step"):
        load_job(config, {"cvs": cvs, "method": {"name": "umbrella", "width": "0.001 nm"}})


def test_a_config_with_a_cosine(config):
    cosine = {"function": "cos(phi)", "of": PHI, "range": [-1, 1]}
    settings = {"cvs": {"c": cosine, "psi": {"dihedral": "psi ALA2"}}, "method.width": {"c": 0.1}}
    assert "c = cos(phi); starts at -0.8" in describe(load_job(config, settings))
    assert [axis.name for axis in openfes.run(config, settings).axes] == ["c", "psi"]
    assert load_job(config.parent / "run/resolved.yaml", {}).stored
    assert openfes.weights(config.parent / "run").cvs.shape == (500, 2)
    with pytest.raises(OpenFESError, match="abf cannot act on a CV that is a function"):
        load_job(config, {"cvs": {"c": cosine}, "method.name": "abf"})
    with pytest.raises(OpenFESError, match="cannot vary independently"):
        load_job(config, {"cvs": {"c": cosine, **PHI}})
    with pytest.raises(OpenFESError, match="would dig without end"):
        load_job(
            config, {"cvs": {"c": cosine | {"range": [-2, 2]}}, "method.name": "greens-function"}
        )


@pytest.mark.parametrize(
    ("method", "estimators"),
    [
        (openfes.GreensFunction(order=8, height=0.05), ["gpr", "hills-average", "histogram"]),
        pytest.param(
            openfes.Umbrella(windows=9, width=0.25), ["gpr", "wham"], marks=pytest.mark.physics
        ),
    ],
    ids=["greens-function", "umbrella"],
)
def test_the_surface_along_a_difference_is_exact(tmp_path, method, estimators):
    """x − y of two Gaussian variables is Gaussian, with the sum of their variances."""
    arguments = [openfes.Position(name, 0, name, [-2.5, 2.5]) for name in "xy"]
    cv = openfes.Function("d", "x - y", arguments, ["-2 nm", "2 nm"])
    model = particle_in(f"{KT / 2}*(x^2/0.2 + y^2/0.3) + 5*z^2", mass=0.1)
    settings = {"timestep": 0.01, "friction": 4, "sample_interval": 0.05}
    simulate(model, [[0, 0, 0]], [cv], tmp_path, 100_000, method, **settings)
    for name in estimators:
        cells = {"cells": 20} if name in ("histogram", "wham") else {}
        surface = openfes.reconstruct(tmp_path, estimator={"name": name, **cells}, bins=41)
        misfit = surface.free_energy - KT * surface.grids[0] ** 2
        # The two end points stand for half a cell each, whose mean lies 0.25 kJ/mol lower.
        assert rms(misfit) < (0.06 if name == "gpr" else 0.4)
        assert rms(misfit[1:-1]) < (0.03 if name == "gpr" else 0.4)
