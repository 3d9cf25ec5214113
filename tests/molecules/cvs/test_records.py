"""A record and its files give the very same CV or restraint, without the user's inputs."""

import json
import shutil

import numpy as np
import openmm
import pytest
import torch
from helpers import ROOT, built_from, needs, peptide, stream

import openfes
from openfes.core.errors import InputError
from openfes.core.validation import validated
from openfes.molecules.cvs.base import input_coordinate
from openfes.molecules.cvs.kinds import CV_KINDS
from openfes.molecules.cvs.resolving import resolve_all
from openfes.molecules.cvs.sections import CVSection
from openfes.molecules.cvs.supplements import supplement_file
from openfes.molecules.frames import Frames
from openfes.molecules.restraints.base import resolve_restraints
from openfes.molecules.restraints.sections import RESTRAINT_KINDS, RestraintSection
from openfes.molecules.topology.molecules import Molecules

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")

# None of these bounds survives being written with 12 digits.
LENGTHS, ANGLES = ["3 angstrom", "7 angstrom"], ["70 deg", "160 deg"]
HEAVY, AXIS = "not element H and not water", ["resname ACE", "resname NME"]
ENDS, BEND = {"distance": [1, 18], "range": LENGTHS}, {"angle": [1, 8, 18]}
SPRING = {"spring": "1.1 kcal/mol/angstrom^2"}


def cvpack(kind, range=None, **arguments):
    return {"cvpack": kind, "arguments": arguments, "range": range}


TURN = {"function": "dihedral(p1,p2,p3,p4)", "unit": "rad", "groups": [[4, 6, 8, 14]]}
TURN |= {"periodicBounds": ["-180 deg", "180 deg"], "pbc": False}
MILESTONES = [{"group": HEAVY, "positions": name} for name in ("start", "reference.pdb")]
CVS = {
    "dihedral": {"dihedral": "phi ALA2"},
    "walled dihedral": {"dihedral": "psi ALA2", "range": ANGLES},
    "distance": {"distance": AXIS, "range": LENGTHS},
    "periodic component": {"distance": [8, 22], "component": "z"},
    "angle": BEND,
    "position": {"position": "resname ACE", "component": "y", "range": LENGTHS},
    "projection": {"projection": 10, "axis": AXIS, "range": LENGTHS},
    "axis_distance": {"axis_distance": 10, "axis": AXIS, "range": LENGTHS},
    "coordination": {"coordination": [5, "water and name O"], "r0": "3 angstrom", "range": [0, 4]},
    "gyration": {"gyration": HEAVY, "range": LENGTHS},
    "rmsd from the start": {"rmsd": HEAVY, "range": LENGTHS},
    "rmsd from a file": {"rmsd": HEAVY, "reference": "reference.pdb", "range": LENGTHS},
    "function": {"function": "d*cos(a)", "of": {"d": ENDS, "a": BEND}, "range": LENGTHS},
    "pole": {"function": "d/sin(a)", "of": {"d": ENDS, "a": BEND}, "range": [0, 1 / 3]},
    "composite": {"function": "d+r", "of": {"d": ENDS, "r": {"rmsd": HEAVY}}, "range": LENGTHS},
    "torch": {"torch": "model.pt", "of": {"d": ENDS, "a": BEND}, "output": 1, "range": [-1, 1]},
    "cvpack": cvpack("RadiusOfGyration", LENGTHS, group=HEAVY),
    "cvpack atoms": cvpack("Torsion", atom1=4, atom2=6, atom3="name CA", atom4=14),
    "cvpack from the start": cvpack("RMSD", LENGTHS, group=HEAVY, referencePositions="start"),
    "cvpack from a file": cvpack("RMSD", LENGTHS, referencePositions="reference.pdb", group=HEAVY),
    "cvpack path": cvpack(
        "PathInRMSDSpace", [0, 1], metric="progress", milestones=MILESTONES, sigma="0.1 nm"
    ),
    "cvpack periodic": cvpack("AtomicFunction", **TURN),
    "cvpack shifted": cvpack("AtomicFunction", [0, "360 deg"], **TURN),
}
RESTRAINTS = {
    "cv": {"dihedral": "psi ALA2", "range": ANGLES, "at": "100 deg", "spring": "9 kJ/mol/rad^2"},
    "rmsd": {"rmsd": HEAVY, "upper": "0.7 angstrom"} | SPRING,
    "function": CVS["function"] | {"lower": "3 angstrom"} | SPRING,
    "cvpack": CVS["cvpack from a file"] | {"upper": "0.7 angstrom"} | SPRING,
    "positions": {"positions": HEAVY} | SPRING,
    "sphere": {"sphere": "resname NME", "centre": 8, "radius": "7 angstrom"} | SPRING,
    "cylinder": {"cylinder": 10, "axis": AXIS, "radius": "7 angstrom"} | SPRING,
    "funnel": {"funnel": 10, "axis": AXIS, "radius": "3 angstrom", "length": "7 angstrom"}
    | {"angle": "20 deg"}
    | SPRING,
}


@pytest.fixture(scope="module")
def molecules():
    built = peptide(solvent="tip3p")
    return Molecules(built.topology, built.system, built.positions, built.names)


@pytest.fixture
def inputs(tmp_path):
    """The directory of the user's files."""
    (directory := tmp_path / "inputs").mkdir()
    shutil.copy(ROOT / "systems/alanine-dipeptide.pdb", directory / "reference.pdb")
    torch.jit.trace(torch.nn.Linear(2, 2).eval(), torch.rand(1, 2)).save(directory / "model.pt")
    return directory


def elsewhere(molecules):
    """The same system at other positions, in which no selection finds its atoms."""
    topology = openmm.app.Topology()
    residue = topology.addResidue("UNK", topology.addChain())
    atoms = [topology.addAtom("X", None, residue) for _ in molecules.atoms]
    for first, second in molecules.topology.bonds():
        topology.addBond(atoms[first.index], atoms[second.index])
    noise = np.random.default_rng(0).normal(0, 0.005, molecules.positions.shape)
    return Molecules(topology, molecules.system, molecules.positions + noise + 0.1)


def stored(record, files, inputs):
    """Put the files into a run directory, and delete the user's. Return the record as JSON does."""
    shutil.rmtree(inputs)
    (run := inputs.with_name("run")).mkdir()
    for name, data in files.items():
        (run / name).write_bytes(data)
    return json.loads(json.dumps(record)), run


def xml(force):
    return openmm.XmlSerializer.serialize(force)


def as_biased(cv, molecules):
    return resolve_all([cv], molecules)[0]


def check_round_trip(cv, molecules, inputs, resolve=as_biased):
    first, later = resolve(cv, molecules), elsewhere(molecules)
    record, run = stored(first.record(), first.files(), inputs)
    again = resolve(validated(CVSection, record).create("s", run), later)
    assert json.dumps(again.record()) == json.dumps(record)
    assert again.files() == first.files()
    axes = [[one.axis for one in (cv, *cv.arguments)] for cv in (first, again)]
    assert axes[0] == axes[1]
    frames = Frames.single(later.positions, later.box)
    assert np.array_equal(again.values(frames), first.values(frames))
    assert xml(again.force()) == xml(first.force())


def test_every_kind_has_a_case():
    assert set(CV_KINDS) - {key for entry in CVS.values() for key in entry} == {"custom"}
    assert set(RESTRAINT_KINDS) <= set(RESTRAINTS)


@pytest.mark.parametrize("resolve", [as_biased, input_coordinate])
@pytest.mark.parametrize("case", CVS)
def test_a_cv_is_made_again_from_its_record(molecules, inputs, case, resolve):
    cv = validated(CVSection, CVS[case]).create("s", inputs)
    check_round_trip(cv, molecules, inputs, resolve)


@pytest.mark.parametrize("periodic", [False, True])
@pytest.mark.parametrize("nested", [False, True])
def test_a_custom_cv_is_made_again_from_its_record(molecules, inputs, periodic, nested):
    force = openmm.CustomTorsionForce("theta")
    force.addTorsion(4, 6, 8, 14)
    cv = openfes.Custom("t" if nested else "s", force, ["-180 deg", "180 deg"], periodic)
    check_round_trip(
        openfes.Function("s", "cos(t)", [cv], [-1, 1]) if nested else cv, molecules, inputs
    )


def test_a_custom_cv_of_cvpack_is_made_again_from_its_record(molecules, inputs):
    import cvpack

    cv = openfes.Custom("s", cvpack.RadiusOfGyration([1, 8, 18]), LENGTHS)
    check_round_trip(cv, molecules, inputs)


@needs("openff.toolkit")
@pytest.mark.parametrize(
    "entry",
    [{"dihedral": "smarts OCCCl"}, cvpack("RadiusOfGyration", LENGTHS, group="smarts OCCCl")],
)
def test_a_smarts_selection_needs_no_chemistry_later(inputs, entry):
    built = built_from(smiles="OCCCl")
    molecules = Molecules(built.topology, built.system, built.positions, built.names)
    check_round_trip(validated(CVSection, entry).create("s", inputs), molecules, inputs)


@pytest.mark.parametrize("case", RESTRAINTS)
def test_a_restraint_is_made_again_from_its_definition(molecules, inputs, case):
    def resolved(entry, base, molecules):
        restraint = validated(RestraintSection, entry).create("r", base, {})
        return resolve_restraints([restraint], molecules)[0]

    first = resolved(RESTRAINTS[case], inputs, molecules)
    definition, run = stored(first.definition, first.files, inputs)
    again = resolved(definition, run, elsewhere(molecules))
    assert json.dumps(again.definition) == json.dumps(definition)
    assert (again.summary, again.files) == (first.summary, first.files)
    assert xml(again.make_force()) == xml(first.make_force())


def no_energy(state):
    return 0.0, np.zeros((1, 3))


def test_a_python_force_is_neither_stored_nor_read(molecules, inputs):
    cv = openfes.Custom("s", openmm.PythonForce(no_energy), [0, 1]).resolve(molecules)
    assert not cv.files()
    section = validated(CVSection, cv.record())
    with pytest.raises(InputError, match="a PythonForce never is"):
        section.create("s", inputs)
    files = supplement_file(cv.record(), {"xml": xml(cv.force())})
    with pytest.raises(InputError, match="a PythonForce never is"):
        section.create("s", stored({}, files, inputs)[1])


def test_a_damaged_supplement_is_named(molecules, inputs):
    cv = openfes.Distance("s", [1, 18], LENGTHS).resolve(molecules)
    record, run = stored(cv.record(), dict.fromkeys(cv.files(), b'{"ran'), inputs)
    with pytest.raises(InputError, match=r"supplement-\w+\.json is damaged"):
        validated(CVSection, record).create("s", run)


def test_a_run_stores_the_files_and_resumes_without_the_reference(config, inputs):
    fit = cvpack("RMSD", group=HEAVY, referencePositions=str(inputs / "reference.pdb"))
    cvs = {"s": CVS["function"] | {"range": ["-7 angstrom", "7 angstrom"]}}
    settings = {"cvs": cvs, "monitor": {"fit": fit}, "restraints": {"r": RESTRAINTS["positions"]}}
    run, whole = config.parent / "run", config.parent / "whole"
    openfes.run(config, settings | {"dynamics.duration": "1 ps"})
    openfes.run(config, settings | {"dynamics.duration": "2 ps", "output.directory": "whole"})
    assert len(list(run.glob("supplement-*.json"))) == 4  # of s, d, fit and r
    shutil.rmtree(inputs)
    openfes.run(run / "resolved.yaml", {"dynamics.duration": "2 ps"})
    for name in ("samples", "monitored"):
        assert np.array_equal(stream(run, name), stream(whole, name))
