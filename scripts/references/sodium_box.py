"""Write the bundled box of TIP3P with one sodium ion, settled at 300 K and 1 bar.

    python -m scripts.references.sodium_box

The ion is atom 0, and the water nearest to it comes next. PME neutralises the charge.
"""

import argparse

import numpy as np
import openmm
from openmm import app, unit

from scripts.support.runs import SYSTEMS

TARGET = SYSTEMS / "sodium-water.pdb"
EDGE = 2.0  # nm, before the box settles; it must stay above twice the cutoff
STEPS = 15_000


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    topology = app.Topology()
    topology.addAtom("NA", app.element.sodium, topology.addResidue("NA", topology.addChain()))
    model = app.Modeller(topology, [openmm.Vec3(0, 0, 0)] * unit.nanometer)
    forcefield = app.ForceField("amber14/tip3p.xml")
    model.addSolvent(forcefield, boxSize=openmm.Vec3(EDGE, EDGE, EDGE), neutralize=False)
    system = forcefield.createSystem(model.topology, app.PME, 0.9 * unit.nanometer)
    system.addForce(openmm.MonteCarloBarostat(1.0, 300.0, 10))
    integrator = openmm.LangevinMiddleIntegrator(300.0, 5.0, 0.002)
    simulation = app.Simulation(model.topology, system, integrator)
    simulation.context.setPositions(model.positions)
    simulation.minimizeEnergy(maxIterations=200)
    simulation.step(STEPS)
    state = simulation.context.getState(positions=True)
    edge = state.getPeriodicBoxVectors()[0][0].value_in_unit(unit.nanometer)
    positions = state.getPositions(asNumpy=True).value_in_unit(unit.nanometer)
    waters = (positions[1:] - positions[0]).reshape(-1, 3, 3)
    waters -= edge * np.round(waters[:, :1] / edge)
    waters = waters[np.linalg.norm(waters[:, 0], axis=1).argsort()]
    centred = np.vstack([np.zeros(3), waters.reshape(-1, 3)]) + edge / 2
    model.topology.setPeriodicBoxVectors(state.getPeriodicBoxVectors())
    with TARGET.open("w") as file:
        print(f"REMARK   1 NA+ IN {len(waters)} TIP3P WATERS, AT 300 K AND 1 BAR", file=file)
        print(f"CRYST1{f'{10 * edge:9.3f}' * 3}{'  90.00' * 3} P 1           1", file=file)
        app.PDBFile.writeModel(model.topology, centred * unit.nanometer, file)
        app.PDBFile.writeFooter(model.topology, file)


if __name__ == "__main__":
    main()
