"""Dropping the water, or other molecules, from a prepared system."""

import itertools

import numpy as np
import pytest
import small_systems as small
from helpers import built_from, energy_of

import openfes
from openfes.core.errors import InputError

HOST_AND_GUEST = {"structure": "systems/cb7-b2.inpcrd", "topology": "systems/cb7-b2.prmtop"}
WATER = """[ atomtypes ]
OW 8 16.0 0 A 0.315 0.64
HW 1 1.0 0 A 0 0
MW 0 0 0 D 0 0
[ moleculetype ]
SOL 2
[ atoms ]
1 OW 1 SOL OW 1 0
2 HW 1 SOL HW1 1 0.52
3 HW 1 SOL HW2 1 0.52
4 MW 1 SOL MW 1 -1.04
[ settles ]
1 1 0.09572 0.15139
[ virtual_sites3 ]
4 1 2 3 1 0.128 0.128
[ exclusions ]
1 2 3 4
2 3 4
3 4
[ moleculetype ]
NA 1
[ atoms ]
1 CX 1 NA NA 1 1"""
ONE_WATER = np.array([[0, 0, 0], [0.096, 0, 0], [-0.024, 0.093, 0], [0.009, 0.012, 0]])
CHAIN, ION = small.zigzag(9) + 0.01, np.array([[0.3, -0.35, 0.2]])
CHAIN_ATOMS = [(number, "GLY", name) for number, name in small.backbone((1, 2, 3))]
WATER_ATOMS = [(4, "SOL", name) for name in ("OW", "HW1", "HW2", "MW")]


def write_solvated(folder, name, waters):
    """Write an ion, some water and a chain, which the edges of the box split and separate."""
    grid = 0.33 * np.array(list(itertools.product(range(6), repeat=3)))[:waters] + 0.15
    atoms = [(1, "NA", "NA"), *WATER_ATOMS * waters, *CHAIN_ATOMS]
    positions = np.vstack([ION, *(ONE_WATER + place for place in grid), CHAIN])
    rows = [
        f"{number:5}{residue:5}{atom:>5}{n + 1:5}{x:8.3f}{y:8.3f}{z:8.3f}"
        for n, ((number, residue, atom), (x, y, z)) in enumerate(
            zip(atoms, positions % 2 if waters else positions, strict=True)
        )
    ]
    box = "2 2 2" if waters else "0 0 0"
    (folder / f"{name}.gro").write_text("\n".join(["", str(len(rows)), *rows, box, ""]))
    top = folder / f"{name}.top"
    small.write_top(
        top, small.backbone((1, 2, 3)), before=WATER, after="[ dihedrals ]\n1 2 3 4 1 30 5 2"
    )
    text = top.read_text().replace("[ molecules ]", f"[ molecules ]\nNA 1\nSOL {waters}")
    top.write_text(text.replace("GLY CA 2 0", "GLY CA 2 -1"))
    return {"structure": f"{name}.gro", "topology": top.name}


def energy(built):
    return energy_of(built.system, built.positions)


@pytest.mark.parametrize("solvent", [None, "obc2", "gbn2"])
def test_the_parts_of_an_amber_system_have_the_energy_of_the_whole_when_far_apart(solvent):
    whole = built_from(**HOST_AND_GUEST, implicit_solvent=solvent)
    host, guest = (
        built_from(**HOST_AND_GUEST, implicit_solvent=solvent, drop=one.name)
        for one in reversed(list(whole.topology.residues()))
    )
    assert np.vstack([host.positions, guest.positions]) == pytest.approx(whole.positions)
    assert host.names.atoms + guest.names.atoms == whole.names.atoms
    whole.positions[len(host.positions) :] += 100
    assert energy(host) + energy(guest) == pytest.approx(energy(whole), abs=1e-3)
    parts = host.system.getNumConstraints() + guest.system.getNumConstraints()
    assert parts == whole.system.getNumConstraints()


def test_a_dry_system_is_whole_and_has_its_molecules_side_by_side(tmp_path):
    dry = built_from(tmp_path, **write_solvated(tmp_path, "dry", 0))
    for word in ("water", "SOL", "HOH"):
        stripped = built_from(tmp_path, **write_solvated(tmp_path, "wet", 216), drop=[word])
        assert not stripped.settings.periodic
        assert np.diff(stripped.positions, axis=0) == pytest.approx(np.diff(dry.positions, axis=0))
        assert energy(stripped) == pytest.approx(energy(dry))


def test_a_periodic_system_without_its_ion_keeps_its_water(tmp_path):
    files = write_solvated(tmp_path, "wet", 216)
    stripped = built_from(tmp_path, **files, drop="NA")
    top, gro = tmp_path / "wet.top", tmp_path / "wet.gro"
    top.write_text(top.read_text().replace("NA 1\nSOL", "SOL"))
    title, count, _, *rest = gro.read_text().split("\n")
    gro.write_text("\n".join([title, str(int(count) - 1), *rest]))
    expected = built_from(tmp_path, **files)
    assert stripped.settings.periodic
    assert stripped.system.getVirtualSite(3).getParticle(2) == 2
    assert energy(stripped) == pytest.approx(energy(expected))


def test_a_charmm_system_in_a_box_goes_into_implicit_solvent_as_advised(tmp_path):
    atoms, segments = small.backbone(range(1, 4)), ["PROA"] * 9
    (tmp_path / "a.prm").write_text(small.CHARMM_PARAMETERS)
    small.write_psf(tmp_path / "dry.psf", atoms, segments)
    small.write_inpcrd(tmp_path / "dry.rst7", CHAIN)
    small.write_psf(tmp_path / "wet.psf", [*atoms, (9, "OH2")], [*segments, "SOLV"])
    psf = tmp_path / "wet.psf"
    psf.write_text(psf.read_text().replace("GLY  OH2", "TIP3 OH2"))
    small.write_inpcrd(tmp_path / "wet.rst7", np.vstack([CHAIN, ION]))
    common = {"forcefield": "a.prm", "implicit_solvent": "obc1"}
    wet = {"structure": "wet.rst7", "topology": "wet.psf", **common}
    with pytest.raises(InputError, match=r"set system\.drop to \[water\]"):
        built_from(tmp_path, **wet, box=["3 nm"] * 3)
    dry = built_from(tmp_path, structure="dry.rst7", topology="dry.psf", **common)
    for entry in ("water", "segname SOLV", "TIP39"):
        assert energy(built_from(tmp_path, **wet, drop=entry)) == pytest.approx(energy(dry))


def test_a_stripped_run_resumes_and_notices_another_drop(tmp_path):
    system = write_solvated(tmp_path, "wet", 216) | {"drop": ["water", "NA"]}
    config = small.write_config(
        tmp_path, system, {"t": {"distance": [0, 1], "range": ["0.1 nm", "0.3 nm"]}}
    )
    openfes.run(config, {"output.report": False})
    for path in (config, tmp_path / "run"):
        assert "9 atoms" in openfes.check(path)
    with pytest.raises(openfes.OpenFESError, match=r"system\.drop"):
        openfes.check(config, {"system.drop": ["water"]})


@pytest.mark.parametrize(
    ("drop", "message"),
    [
        (["WAT"], "no 'WAT'.* Its residues are GLY, SOL, NA"),
        (["GLY2"], "B/GLY1 and B/GLY2 are bonded"),
        (["water", "NA", "chain B"], "no atom"),
    ],
)
def test_bad_drops(tmp_path, drop, message):
    with pytest.raises(InputError, match=rf"system\.drop: .*{message}"):
        built_from(tmp_path, **write_solvated(tmp_path, "wet", 216), drop=drop)
