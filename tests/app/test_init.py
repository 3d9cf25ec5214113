"""`openfes init` reads what users paste, and says how it read it."""

import logging
import re

import pytest

import openfes
from openfes.core.yaml_text import read_yaml

pytest.importorskip("rdkit")
ENKEPHALIN = "TYR-GLY-GLY-PHE-MET"
FILES = {
    "p.fasta": ">enkephalin\r\nYGG\r\nFM\r\n",
    "p.txt": "YGGFM\n",
    "p.seq": "yggfm\n",
    "two.fa": ">a\nAA\n>b\nGG\n",
    "m.smi": "CCOc1ccccc1 phenetole\n",
}


@pytest.fixture
def init(tmp_path, monkeypatch, caplog):
    """Return a function that gives the config for a word, and what was said of it."""
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)

    def config_and_reading(word):
        with caplog.at_level(logging.INFO, "openfes"):
            text = openfes.init(word, f"{len(caplog.messages)}.yaml").read_text()
        return read_yaml(text), caplog.messages[-1]

    return config_and_reading


@pytest.mark.parametrize(
    ("word", "key", "value", "reading"),
    [
        ("[NH3+]CC#N", "smiles", "[NH3+]CC#N", "as a SMILES string, C2H5N2+."),
        ("CCOc1ccccc1 phenetole", "smiles", "CCOc1ccccc1", "left out the name phenetole."),
        (" CCOc1ccccc1 \n", "smiles", "CCOc1ccccc1", "as a SMILES string, C8H10O."),
        ("C[C@H](O)CC |&1:1|", "smiles", "C[C@H](O)CC |&1:1|", "stands for a mixture."),
        ("CCCC", "smiles", "CCCC", "C4H10; for the peptide write CYS-CYS-CYS-CYS."),
        ("m.smi", "structure", "m.smi", "as the small molecule CCOc1ccccc1."),
        ("alanine-dipeptide", "structure", "alanine-dipeptide", "name of a bundled system."),
    ],
)
def test_a_molecule(init, word, key, value, reading):
    config, said = init(word)
    assert config["system"][key] == value and said.endswith(reading)


@pytest.mark.parametrize(
    ("word", "sequence"),
    [
        *((word, ENKEPHALIN) for word in ("YGGFM", "H-Tyr-Gly-Gly-Phe-Met-OH", ">a\nYGGFM")),
        *((name, ENKEPHALIN) for name in ("p.fasta", "p.txt", "p.seq")),
        ("Ac-AA-NH2", "ACE-ALA-ALA-NH2"),
        ("ALA", "ALA-LEU-ALA"),
        ("FFF", "PHE-PHE-PHE"),
        ("FF", "PHE-PHE"),
        ("c[RGDfV]", "cyclo(ARG-GLY-ASP-D-PHE-VAL)"),
    ],
)
def test_a_peptide(init, word, sequence):
    config, said = init(word)
    assert config["system"]["sequence"] == sequence and said.endswith(f"the peptide {sequence}.")


def test_the_other_reading_that_is_offered_works(init):
    offered = re.search(r"H2S4; for the peptide write (\S+)\.", init("SSSS")[1])[1]
    assert init(offered)[0]["system"]["sequence"] == "SER-SER-SER-SER"


@pytest.mark.parametrize(
    ("word", "name", "dihedral"),
    [
        ("CC(=O)Nc1ccc(O)cc1", "torsion_3_4", [1, 3, 4, 5]),
        ("YGGFM", "phi", "phi GLY3"),
        ("Ace-Pro-Ala-Nme", "psi", "psi ALA3"),
    ],
)
def test_the_likely_cvs(init, word, name, dihedral):
    assert init(word)[0]["cvs"][name] == {"dihedral": dihedral}


@pytest.mark.parametrize("word", ["ACE-D-ALA-NME", "cyclo(GaGPG)"])
def test_the_config_of_a_ring_or_a_d_residue_is_valid(tmp_path, word):
    assert "phi: dihedral of" in openfes.check(openfes.init(word, tmp_path / "config.yaml"))


@pytest.mark.parametrize(
    ("word", "message"),
    [
        ("drug.sdf", r"there is no file drug\.sdf"),
        ("two.fa", r"two\.fa: there are 2 sequences"),
        ("Aspirin", "looks like a name"),
        ("ACE-SEC-NME", "'SEC' is not one of the 20 amino acids"),
        ("C1CC", "unclosed ring"),
        ("CCnC", "marked aromatic"),
        ("CCO.O", "holds 2 molecules"),
        ("CCO CC", "Remove the space"),
        ("CC(O)CN", "stereocentre at atom 1"),
        ("alanine-dipeptid", "Did you mean 'alanine-dipeptide'"),
    ],
)
def test_a_word_that_is_refused(init, word, message):
    with pytest.raises(openfes.OpenFESError, match=message):
        init(word)
