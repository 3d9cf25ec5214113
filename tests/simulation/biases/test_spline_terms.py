"""A bias with one bond for each product has the energy and the forces of the written-out one."""

import copy

import numpy as np
import openmm
import pytest
from helpers import peptide, setup_of

import openfes
from openfes.molecules import state as arrays
from openfes.molecules.topology.molecules import Molecules
from openfes.simulation.biases.force import BiasForce
from openfes.simulation.biases.spline import SplineTable
from openfes.simulation.parameters import HEAT, position_parameter

CVS = [
    openfes.Dihedral("phi", [4, 6, 8, 14]),
    openfes.Distance("ends", [1, 18], range=[0.65, 0.72]),  # the frames lie on both sides of a wall
    openfes.Dihedral("psi", [6, 8, 14, 16]),
    openfes.Angle("bend", [6, 8, 14], range=[1.5, 2.5]),
]
GROUPS = openfes.Distance("ends", [[1, 4], [16, 18]], range=[0.3, 0.9])


@pytest.mark.parametrize(
    ("cvs", "groups", "tempered", "stiffness"),
    [
        (CVS, [(0, 1), (2, 1), (0, 1, 2, 3)], False, []),
        ([CVS[0], GROUPS, CVS[2]], [(2, 0, 1)], True, []),
        (CVS[:3], [(0, 1), (1, 2)], False, [0, 0, 50]),
    ],
    ids=["four CVs", "groups on a ladder", "a spring"],
)
def test_the_sum_of_the_terms_is_the_spline(cvs, groups, tempered, stiffness):
    built, rng = peptide(), np.random.default_rng(1)
    molecules = Molecules(built.topology, built.system, built.positions)
    coordinates = [cv.resolve(molecules) for cv in cvs]
    tables = [
        SplineTable([coordinates[n].axis for n in group], [5 + n for n in group])
        for group in groups
    ]
    setups = [setup_of(coordinates, fused=fused, tempered=tempered) for fused in (True, False)]
    biases = [BiasForce(setup, tables, stiffness) for setup in setups]
    assert biases[0].force.getNumBonds() >= 27
    system = copy.deepcopy(built.system)
    for group, bias in enumerate(biases, start=1):
        bias.force.setForceGroup(group + 20)
        system.addForce(bias.force)
    platform = openmm.Platform.getPlatformByName("Reference")
    context = openmm.Context(system, openmm.VerletIntegrator(0.001), platform)
    for name in {HEAT, position_parameter(2)} & set(context.getParameters()):
        context.setParameter(name, 0.3)
    for table in tables:
        table.coefficients[...] = rng.normal(scale=10, size=table.coefficients.shape)
    for bias in biases:
        bias.upload(context, tables)
    for _ in range(20):
        context.setPositions(molecules.positions + rng.normal(scale=0.04, size=(22, 3)))
        split, whole = (context.getState(energy=True, forces=True, groups={n}) for n in (21, 22))
        assert arrays.energy(split) == pytest.approx(arrays.energy(whole), rel=1e-9)
        assert arrays.forces(split) == pytest.approx(arrays.forces(whole), rel=1e-7, abs=1e-7)
