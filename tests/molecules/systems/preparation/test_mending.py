"""A raw entry of the PDB is mended, and each change is told."""

import json

import numpy as np
import openmm
import pytest
from helpers import built_from, energy_of, needs, net_charge, stream
from openmm import app, unit

import openfes
from openfes.app.running.loading import load_job

Chem = pytest.importorskip("rdkit.Chem")
AllChem = pytest.importorskip("rdkit.Chem.AllChem")
SEQUENCE = "GLY CYS SER ALA ALA LYS MSE HIS GLY"
CVS = {"phi": {"dihedral": "phi A/ALA53A"}}


def record(name, residue, chain, number, position, location=" ", kind="ATOM"):
    code = number[-1] if number[-1].isalpha() else " "
    x, y, z = 10 * np.asarray(position)
    element = "SE" if name == "SE" else "NA" if residue == "NA" else name[0]
    head = f"{kind:6}{1:5} {name:^4}{location}{residue:>3} {chain}{number.rstrip('A'):>4}{code}"
    return f"{head}   {x:8.3f}{y:8.3f}{z:8.3f}  1.00  0.00          {element:>2}\n"


@pytest.fixture(scope="module")
def entry():
    """The lines of two chains with a disulfide, and with all that a crystal structure may have."""
    built = built_from(sequence=SEQUENCE.replace("MSE", "MET"))
    atoms = [atom for atom in built.topology.atoms() if atom.element.symbol != "H"]
    named = {(atom.residue.index, atom.name): built.positions[atom.index] for atom in atoms}
    # The second chain is the first after a half turn, which brings the two sulfurs 2 Å apart.
    out = named[1, "SG"] - named[1, "CA"]
    out /= np.linalg.norm(out)
    centre, axis = named[1, "SG"] + 0.102 * out, np.cross(out, named[1, "N"] - named[1, "C"])
    axis /= np.linalg.norm(axis)
    numbers = {"A": "51 52 53 53A 54 55 56 57".split(), "B": [*map(str, range(1, 9))]}  # noqa: SIM905
    lines = [f"SEQRES   1 {chain}    9  {SEQUENCE}\n" for chain in "AB"]
    lines.append("CRYST1   30.000   30.000   30.000  90.00  90.00  90.00 P 1\n")
    for chain in "AB":
        for (index, name), place in named.items():
            if index == 8 or (index, name) in ((5, "CE"), (5, "NZ")):
                continue
            offset = place - centre
            place = place if chain == "A" else centre + 2 * (offset @ axis) * axis - offset
            residue, number = SEQUENCE.split()[index], numbers[chain][index]
            name = "SE" if name == "SD" else name
            if name == "OG":
                lines.append(record(name, residue, chain, number, place, "A"))
                lines.append(record(name, residue, chain, number, place + 0.05, "B"))
            else:
                lines.append(record(name, residue, chain, number, place))
        lines.append("TER\n")
    away = centre + 0.9 * axis
    lines.append(record("O", "HOH", "A", "201", away, kind="HETATM"))
    lines.append(record("NA", "NA", "A", "202", away + 0.3 * axis, kind="HETATM"))
    for n, name in enumerate(("C1", "C2", "O1", "O2")):
        lines.append(record(name, "EDO", "A", "203", away + (0.6 + 0.15 * n) * axis, kind="HETATM"))
    lactate = Chem.AddHs(Chem.MolFromSmiles("C[C@H](O)C(=O)[O-]"))
    AllChem.EmbedMolecule(lactate, randomSeed=1)
    places = centre - 1.1 * axis + lactate.GetConformer().GetPositions() / 10
    ligand = [
        record(name, "LAC", "B", "301", places[atom], kind="HETATM")
        for atom, name in reversed(list(enumerate(("CB", "CA", "OH", "C", "O1", "O2"))))
    ]
    return lines, ligand


@pytest.fixture
def system(entry, config):
    config.with_name("raw.pdb").write_text("".join(entry[0]))
    config.with_name("holo.pdb").write_text("".join(entry[0] + entry[1]))
    return {"structure": "raw.pdb", "prepare": True}


def test_each_change_is_told_and_stored_and_the_run_resumes(config, system, monkeypatch):
    dynamics = {"duration": "0.4 ps", "equilibration": "0 ps", "sample_interval": "4 fs"}
    changes = {"system": system, "cvs": CVS, "dynamics": dynamics | {"seed": 1}}
    said = openfes.check(config, changes)
    for words in (
        "alternate locations were kept: A in A/SER53, B/SER3.",
        "crystal's liquor: A/NA202, A/EDO203.",
        "Removed 1 crystal waters.",
        "a free end after B/HIS8, and lacks 1 of",
        "Replaced A/MSE56 by MET, B/MSE7 by MET.",
        "A/LYS55 (CE NZ)",
        "disulfides A/CYS52–B/CYS2.",
        "ALA53A:CA",
    ):
        assert words in said.replace("B/CYS2–A/CYS52", "A/CYS52–B/CYS2")
    openfes.run(config, changes)
    stored = json.loads((config.parent / "run/prepared.json").read_text())
    assert stored["changes"] and all(change in said for change in stored["changes"])
    monkeypatch.setattr("pdbfixer.PDBFixer", None)
    openfes.run(config.parent / "run/resolved.yaml", {"dynamics.duration": "0.6 ps"})
    assert len(stream(config.parent / "run")) == 150


def test_the_system_is_that_of_openmm_in_opc_with_salt_in_a_dodecahedron(config, system):
    settings = {"solvent": "opc", "salt": "0.5 M", "box_shape": "dodecahedron"}
    built = built_from(config.parent, **system, **settings)
    names = [residue.name for residue in built.topology.residues()]
    assert names[16:18] == ["HOH", "NA"]
    assert [built.names.atoms[-1].number > 203, len(list(built.topology.residues())[16])] == [1, 4]
    # Two lysines and the crystal's ion need three chlorides more.
    assert names.count("NA") - 1 == names.count("CL") - 3 > 0
    assert (names.count("NA") - 1) / names.count("HOH") == pytest.approx(0.5 / 55.4, rel=0.1)
    box = built.topology.getPeriodicBoxVectors().value_in_unit(unit.nanometer)
    assert np.linalg.det(box) == pytest.approx(box[0][0] ** 3 / np.sqrt(2))
    by_hand = app.ForceField("amber14-all.xml", "amber14/opc.xml").createSystem(
        built.topology, app.PME, 0.9 * unit.nanometer, app.HBonds
    )
    assert openmm.XmlSerializer.serialize(by_hand) == openmm.XmlSerializer.serialize(built.system)


def test_a_gap_is_refused_or_built(config, system, entry):
    lines = [line for line in entry[0] if line[21:26] not in ("B   4", "B   5")]
    config.with_name("raw.pdb").write_text("".join(lines))
    with pytest.raises(openfes.OpenFESError, match="B/SER3 and B/LYS6, where 2 residues"):
        built_from(config.parent, **system)
    built = built_from(config.parent, **system, build_loops=True)
    labels = dict.fromkeys(name.residue_label for name in built.names.atoms if name.chain == "B")
    assert list(labels)[2:6] == ["SER3", "ALA4", "ALA5", "LYS6"]
    frayed = [line for line in lines if line[12:26] not in (" C   SER B   3", " O   SER B   3")]
    assert len(frayed) == len(lines) - 2
    config.with_name("raw.pdb").write_text("".join(frayed))
    with pytest.raises(openfes.OpenFESError, match="where 2 residues"):
        built_from(config.parent, **system)
    config.with_name("raw.pdb").write_text("".join(lines[2:]))
    with pytest.raises(openfes.OpenFESError, match="does not say what is missing"):
        built_from(config.parent, **system, build_loops=True)


def test_models_and_waters_without_a_ter_record(config, system, entry):
    atoms = [line for line in entry[0][3:] if line[21:22] == "A" and "EDO" not in line]
    models = "".join(f"MODEL        {n}\n{''.join(atoms)}ENDMDL\n" for n in (1, 2))
    config.with_name("raw.pdb").write_text(models)
    built = built_from(config.parent, **system, solvent="tip3p", padding=1.0)
    assert "Kept only the first of the 2 models." in built.preparation.changes
    assert ("HIS", "OXT") in [name[:2] for name in built.names.atoms]


def test_a_ligand_is_dropped_only_if_asked(config, system):
    system |= {"structure": "holo.pdb"}
    with pytest.raises(openfes.OpenFESError, match=r"no parameters for LAC.*drop to \[LAC\]"):
        built_from(config.parent, **system)
    built = built_from(config.parent, **system, drop=["chain B"])
    assert built.topology.getNumResidues() == 8
    assert "1 LAC" in built.preparation.changes[1]
    with pytest.raises(openfes.OpenFESError, match=r"system\.drop: the structure has no 'HEM'"):
        built_from(config.parent, **system, drop="HEM")


@needs("openff.toolkit")
def test_a_ligand_takes_its_chemistry_from_smiles_and_its_place_from_the_entry(config, system):
    system |= {"structure": "holo.pdb", "ligands": "C[C@H]([OH:7])C(=O)[O-]"}
    cvs = {"turn": {"dihedral": "smarts [CH3]CC=O"}, "d": {"distance": ["map 7", 0]}}
    job = load_job(
        config, {"system": system, "cvs": {"turn": cvs["turn"]}, "monitor": {"d": cvs["d"]}}
    )
    molecules = job.spec.molecules
    labels = [molecules.label(atom) for atom in job.spec.icf.coordinates[0].atoms]
    assert labels == [f"LAC301:{name}" for name in ("CB", "CA", "C", "O1")]
    assert molecules.label(job.spec.unbiased.monitored[0].atoms[0]) == "LAC301:OH"
    assert len(molecules.atoms[-1].residue) == 11
    assert np.isfinite(energy_of(molecules.system, molecules.positions))
    with pytest.raises(openfes.OpenFESError, match="another stereoisomer"):
        built_from(config.parent, **system | {"ligands": "C[C@@H](O)C(=O)[O-]"})
    with pytest.raises(openfes.OpenFESError, match="no residue of the structure has"):
        built_from(config.parent, **system | {"ligands": "OCCC(=O)[O-]"})


def test_a_state_that_the_file_names_is_kept(config, system, entry):
    lines = [line.replace("HIS A", "HIP A") for line in entry[0]]
    config.with_name("raw.pdb").write_text("".join(lines))
    said = openfes.check(config, {"system": system, "cvs": CVS})
    assert "Kept the given states HIP for A/HIS57." in said
    residues = built_from(config.parent, **system).topology.residues()
    assert [len(one) for one in residues if one.name == "HIS"] == [19, 18]


def write_renamed(path, sequence, renames, with_hydrogens):
    """Write a peptide, with other names for some of its residues and atoms."""
    built = built_from(sequence=sequence)
    lines = [
        record(renames.get(a.name, a.name), name, "A", a.residue.id, built.positions[a.index])
        for a in built.topology.atoms()
        for name in [renames.get(a.residue.name, a.residue.name)]
        if with_hydrogens or a.element.symbol != "H"
    ]
    path.write_text("".join(lines))


@pytest.mark.parametrize("with_hydrogens", [False, True])
@pytest.mark.parametrize(
    ("sequence", "renames", "state", "charge"),
    [
        ("ALA-LYS-ALA", {"LYS": "LYN"}, "LYN for A/LYS2", 0),
        ("ALA-CYS-ALA", {"CYS": "CYM"}, "CYM for A/CYS2", -1),
        ("ALA-HID-ALA", {"HIS": "HSE"}, "HIE for A/HIS2", 0),
        ("ALA-ALA-HID", {"HIS": "HSE", "OXT": "OT2"}, "HIE for A/HIS3", 0),
    ],
)
def test_a_state_whose_name_openmm_does_not_know_is_kept(
    config, sequence, renames, state, charge, with_hydrogens
):
    write_renamed(config.with_name("raw.pdb"), sequence, renames, with_hydrogens)
    system = {"structure": "raw.pdb", "prepare": True}
    said = openfes.check(config, {"system": system, "cvs": {"psi": {"dihedral": "psi ALA1"}}})
    assert f"Kept the given states {state}." in said
    assert "missing heavy atoms" not in said and "Modified" not in said
    assert net_charge(built_from(config.parent, **system).system) == charge


def test_homoserine_is_not_taken_for_the_histidine_of_the_same_name(config):
    renames = {"MET": "HSE", "CB": "C3", "CG": "C4"}
    write_renamed(config.with_name("raw.pdb"), "GLY-MET-GLY", renames, with_hydrogens=False)
    with pytest.raises(openfes.OpenFESError, match="no parameters for HSE"):
        built_from(config.parent, structure="raw.pdb", prepare=True)


def test_init_writes_a_config_for_an_entry(config, system):
    written = openfes.init(config.with_name("holo.pdb"), config.parent / "new/config.yaml")
    assert "# drop: [LAC]" in written.read_text()
    changes = {"system.drop": "LAC", "system.solvent": None, "system.salt": 0}
    assert "psi: dihedral of" in openfes.check(written, changes | {"system.box_shape": "cube"})


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"smiles": "CC"}, r"smiles: the system has a structure already"),
        ({"structure": None}, r"structure: this key is required"),
        ({"salt": "0.1 M"}, r"salt: this key needs system\.solvent"),
        ({"solvent": "opc", "salt": 0.1}, r"salt: 0.1 has no unit"),
        ({"solvent": "opc", "salt": "150 M"}, r"salt: '150 M' is past the limits"),
        ({"box_shape": "octahedron"}, r"box_shape: this key needs system\.solvent"),
        ({"ph": 5}, r"ph: this key needs system\.prepare"),
        ({"drop": "HEM"}, r"drop: this key needs system\.prepare"),
        ({"ligand_forcefield": "gaff-2.11"}, r"ligand_forcefield: this key needs a small"),
        ({"ligands": "none.sdf"}, r"ligands: .*none\.sdf does not exist"),
    ],
)
def test_keys_that_do_not_fit(config, keys, message):
    with pytest.raises(openfes.OpenFESError, match=rf"system\.{message}"):
        openfes.check(config, {"system": {"structure": "alanine-dipeptide"} | keys})


@pytest.mark.parametrize(("solvent", "warns"), [("tip3p", True), ("opc", False)])
def test_a_water_that_does_not_suit_the_force_field_warns(solvent, warns):
    keys = {"forcefield": "amber19-all.xml", "solvent": solvent, "box_shape": "octahedron"}
    built = built_from(sequence="ACE-ALA-NME", **keys)
    assert any("was fitted with opc" in warning for warning in built.warnings) == warns
