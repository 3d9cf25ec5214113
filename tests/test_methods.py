"""Every method with every estimator, on a model whose surface is exact."""

import os

import numpy as np
import openmm
import pytest
from filelock import FileLock
from helpers import KT, beads, particle_in, rms, simulate

import openfes
from openfes.analysis.estimators import ESTIMATORS
from openfes.core.axis import mesh
from openfes.core.errors import InputError
from openfes.simulation.methods import METHODS

FORCES = {"gpr", "lsrbf", "mean-force"}
REWEIGHTED = {"histogram", "kriging", "density"}
HILLS = {"hills", "hills-average"}
SPRINGS = {"naive", "czar", "zheng-yang"}
UMBRELLAS = {"wham", "mbar"}
VALID = {
    "none": FORCES | REWEIGHTED,
    "auto": FORCES | REWEIGHTED | HILLS,
    "metadynamics": FORCES | REWEIGHTED | HILLS,
    "extended-metadynamics": FORCES | REWEIGHTED | HILLS | SPRINGS,
    "dafed": FORCES | REWEIGHTED | SPRINGS,
    "ufed": FORCES | REWEIGHTED | HILLS | SPRINGS,
    "abf": FORCES,
    "abf-gpr": FORCES,
    "eabf": FORCES | SPRINGS,
    "semi-eabf": FORCES | {"czar"},
    "wtm-eabf": FORCES | SPRINGS,
    "umbrella": FORCES | UMBRELLAS,
    "blue-moon": FORCES - {"mean-force"},
    "single-sweep": FORCES | UMBRELLAS,
    "flat": FORCES | REWEIGHTED,
    "greens-function": FORCES | REWEIGHTED | HILLS,
    "opes": FORCES | REWEIGHTED,
}
# Each of these is made of parts that a quick method has too.
AFTER_THE_QUICK = {"dafed", "extended-metadynamics", "none", "semi-eabf", "single-sweep"}
AFTER_THE_QUICK |= {"abf-gpr", "flat", "wtm-eabf"}
SURFACE = "2*cos(2*phi) + sin(phi) + 2*cos(1.6*z) + 0.5*z*cos(phi)"  # its RMS is 2.2 kJ/mol
# The surface is low, and the runs are short, so the hills are small and λ is light.
GENTLE = {"height": 0.5, "interval": 0.2, "bias_factor": 4, "delay": 0}
BINNED = {"bins": 24, "update_interval": 3}
TOUR = {"equilibration": 1.2, "visit": 6}
FOLLOWING = {"width": 0.18, "mass": 0.05, "friction": 2}
HOT = FOLLOWING | {"mass": 0.7, "temperature": 450}
SETTINGS = {
    "abf-gpr": {"update_interval": 10},
    "auto": GENTLE,
    "metadynamics": GENTLE,
    "extended-metadynamics": GENTLE | {"extended": FOLLOWING},
    "dafed": {"extended": HOT},
    "ufed": GENTLE | {"extended": HOT},
    **{name: BINNED | {"extended": FOLLOWING} for name in ("eabf", "semi-eabf")},
    "wtm-eabf": BINNED | GENTLE | {"extended": FOLLOWING},
    "abf": BINNED,
    "umbrella": TOUR | {"windows": 7, "width": 0.45},
    "blue-moon": TOUR | {"windows": 9},
    "single-sweep": TOUR | {"sweep": 100, "spacing": 0.11, "extended": HOT | {"width": 0.4}},
    "greens-function": {"order": 6, "height": 0.2, "interval": 0.2, "delay": 0},
    "opes": {"barrier": 15, "width": 0.4},
}
# Hot extended variables are heavy, so they need longer to cover the surface as often.
STEPS = {"blue-moon": 60_000, "dafed": 540_000, "ufed": 540_000}


def exact(surface):
    phi, z = np.moveaxis(mesh(surface.grids), -1, 0)
    return 2 * np.cos(2 * phi) + np.sin(phi) + 2 * np.cos(1.6 * z) + 0.5 * z * np.cos(phi)


def flat():
    """It cancels a surface that is only roughly right, with its CVs in the other order."""
    axes = (openfes.Axis("z", -3, 3, unit="nm"), openfes.Axis.angle("phi"))
    z, phi = np.moveaxis(mesh([axis.points(20) for axis in axes]), -1, 0)
    energy = 3 * np.cos(2 * phi) + np.cos(1.6 * z) + 0.5 * z
    return openfes.Flat(surface=openfes.Surface.levelled(axes, energy, np.isfinite(energy)))


def model():
    """A bead circles the axis of three fixed ones. Its radius follows z, and adds noise.

    The last term cancels the Jacobian of the radius.
    """
    topology, system = beads(4, [(0, 1), (1, 2), (2, 3)], mass=0.0)
    system.setParticleMass(3, 0.05)
    force = openmm.CustomExternalForce(
        f"{SURFACE} + 60*(r-1-0.1*sin(z))^2 + {KT}*log(r); r=sqrt(x^2+y^2); phi=atan2(y,x)"
    )
    force.addParticle(3)
    system.addForce(force)
    return topology, system


@pytest.fixture(scope="session")
def run_of(tmp_path_factory):
    """Each method is simulated once, whichever of the parallel workers needs it first."""
    root = tmp_path_factory.getbasetemp()
    root = root.parent if "PYTEST_XDIST_WORKER" in os.environ else root

    def run(name):
        directory = root / f"method-{name}"
        positions = [[1, 0, -9], [0, 0, -9], [0, 0, -8], [0, 1, 2]]
        cvs = [openfes.Dihedral("phi", [0, 1, 2, 3]), openfes.Position("z", 3, "z", [-3, 3])]
        settings = {"timestep": 0.01, "sample_interval": 0.06, "friction": 2}
        method = flat() if name == "flat" else METHODS[name](**SETTINGS.get(name, {}))
        with FileLock(root / f"method-{name}.lock"):
            if not directory.exists():
                simulate(
                    model(),
                    positions,
                    cvs,
                    directory,
                    STEPS.get(name, 180_000),
                    method,
                    **settings,
                )
        return directory

    return run


def test_the_table_of_pairs_is_complete():
    assert set(VALID) == set(METHODS)
    assert set().union(*VALID.values()) == set(ESTIMATORS)


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize(
    "method",
    [
        pytest.param(name, marks=pytest.mark.physics if name in AFTER_THE_QUICK else ())
        for name in VALID
    ],
)
def test_every_pair_gives_the_exact_surface_or_is_refused(run_of, method, estimator):
    if estimator not in VALID[method]:
        with pytest.raises(InputError, match="These would work: ") as refusal:
            openfes.reconstruct(run_of(method), estimator=estimator)
        assert set(str(refusal.value).rpartition(": ")[2][:-1].split(", ")) == VALID[method]
        return
    settings = {"cells": 14} if "cells" in ESTIMATORS[estimator].model_fields else {}
    surface = openfes.reconstruct(
        run_of(method), estimator={"name": estimator, **settings}, bins=20
    )
    error = rms((surface.free_energy - exact(surface))[surface.visited])
    assert surface.visited.all()
    assert error < (0.15 if estimator in FORCES else 0.75)
    if method in ("dafed", "ufed"):  # the wrong one of the two temperatures would scale it by 1.5
        scale = np.polyfit(exact(surface).ravel(), surface.free_energy.ravel(), 1)[0]
        assert scale == pytest.approx(1, abs=0.15)
    if np.isfinite(surface.error).all():  # the cells and the springs blur it by up to 0.15 more
        assert error < 2 * np.sqrt(np.mean(surface.error**2)) + 0.15


@pytest.mark.physics
@pytest.mark.parametrize("method", ["eabf", "extended-metadynamics"])
def test_a_wide_spring_blurs_the_naive_estimate_as_predicted_and_not_czar(tmp_path, method):
    """The surface of λ is −kT ln of exp(−A/kT) convolved with a Gaussian of the spring's width."""
    width, cv = 0.12, openfes.Position("x", 0, "x", [-1, 1])
    extended = openfes.Extended(width=width, mass=1.0)
    settings = {"height": 0.3} if method != "eabf" else {}
    chosen = METHODS[method](extended=extended, **settings)
    model = particle_in("4*cos(8*x)", mass=1.0)
    simulate(model, [[0, 0, 0]], [cv], tmp_path, 1_600_000, chosen, timestep=0.005, friction=5)
    naive, czar, gpr = (
        openfes.reconstruct(tmp_path, estimator=e) for e in ("naive", "czar", "gpr")
    )
    x, fine = naive.grids[0], np.linspace(-2, 2, 2001)
    weights = np.exp(-4 * np.cos(8 * fine) / KT - (fine - x[:, None]) ** 2 / (2 * width**2))
    true, blurred = 4 * np.cos(8 * x), -KT * np.log(weights.sum(axis=1))
    assert rms(blurred - true) > 1
    assert rms(naive.free_energy - blurred) < 0.2
    assert rms(czar.free_energy - true) < 0.25
    assert rms(gpr.free_energy - true) < 0.02
