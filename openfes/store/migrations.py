"""Bringing what an earlier release stored to the present format, as it is read.

No other module knows what an earlier format means. Reading never changes the files.

| Format | What it added |
|---|---|
| 2 | Several walkers, and the dihedrals outside the CVs |
| 3 | Replicas, turns, ladders, priors, restraints, monitored CVs and `prepared.json` |
| 4 | The mean force from the positions |
| 5 | `atoms.json`, `flat.dat`, the supplements, the list of choices, and every setting in full |
"""

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from openfes.core.units import along

# A setting that an earlier format leaves out had this value.
_ABSENT_DYNAMICS = {
    **dict.fromkeys(("barostat", "tempered_atoms")),
    **dict.fromkeys(("turn_torsions", "tempering"), False),
    **dict.fromkeys(("icf", "turn_by"), "auto"),
}
_ABSENT_SYSTEM: dict[str, Any] = {
    **dict.fromkeys(("smiles", "sequence", "potential", "implicit_solvent")),
    **dict.fromkeys(("prepare", "build_loops"), False),
    "ligand_forcefield": "openff-2.2.1",
    "ph": 7.0,
    "drop": [],
    "salt": "0 M",
    "box_shape": "cube",
}
# Earlier formats do not say which keys of a config openfes chose. It may have been any of these.
_CHOSEN = {
    "system": "cutoff switch_distance padding periodic trans_peptides hydrogen_mass",
    "dynamics": "timestep friction sample_interval equilibration turn_torsions",
}
_SWITCH = re.compile(rb'switchingDistance="([^"]*)" type="NonbondedForce" useSwitchingFunction="1"')
_LONGEST_BOND = 0.22  # nm
# In the arguments of a cvpack CV, these words need what `start.pdb` has lost.
_NEEDS_INPUT_FILES = re.compile(r"start|name|resn|seg")


def upgraded_manifest(content: dict[str, Any], run: Path) -> dict[str, Any]:
    """Return the contents of a `run.json` of the formats 1 to 4 as format 5 would have them."""
    settings = content["settings"]
    dynamics = settings["dynamics"] = _ABSENT_DYNAMICS | settings["dynamics"]
    if dynamics["icf"] == "auto" and not content.get("icfs", True):
        dynamics["icf"] = "none"
    if content.get("jacobians") is None:
        cvs = settings["cvs"].items()
        content["jacobians"] = [name for name, cv in cvs if cv.keys() & {"distance", "angle"}]
    settings["system"].setdefault("hydrogen_mass", None)
    if "structure" in settings["system"]:  # the run was made from a config
        system = settings["system"] = _ABSENT_SYSTEM | settings["system"]
        system.pop("revision", None)
        system["switch_distance"] = system.get("switch_distance") or _switch(system, run)
        content["settle_box"] = system["solvent"] is not None
        content["choices"] = [
            {"key": f"{section}.{key}", "value": settings[section][key]}
            for section, keys in _CHOSEN.items()
            for key in keys.split()
        ]
    if settings["method"]["name"] == "flat":
        for path in sorted(run.glob("walker-*/flattened.dat"))[:1]:
            content["method_files"] = {"surface": path.relative_to(run).as_posix()}
    if _is_first_release(content["versions"]):
        _keep_walls(settings["cvs"])
    return content | {"format_version": 5}


def upgraded_config(config: dict[str, Any], versions: dict[str, str]) -> dict[str, Any]:
    """Return the contents of a `resolved.yaml` with the meaning that they had when written."""
    if _is_first_release(versions):
        _keep_walls(config.get("cvs", {}))
    return config


def recovered_atoms(run: Path) -> dict[str, Any]:
    """Return what `atoms.json` would hold, from the `start.pdb` of a run that has no such file.

    The positions are then the equilibrated ones, and the names are OpenMM's standard names. The
    bonds of unusual atoms in a standard residue are missing.
    """
    import mdtraj  # it is slow to import

    frame = mdtraj.load_pdb(str(run / "start.pdb"), standard_names=False, no_boxchk=True)
    topology, positions, ligands = frame.topology, frame.xyz[0].astype(float), []
    if (run / "prepared.json").exists():
        ligands = json.loads((run / "prepared.json").read_bytes())["ligands"]
    # MDTraj bonds the atoms of a standard residue by their names, which may mislead.
    guessed = {residue for residue in topology.residues if residue.is_protein or residue.is_nucleic}
    bonds = {
        tuple(sorted((first.index, second.index)))
        for first, second in topology.bonds
        if not guessed >= {first.residue, second.residue}
        or np.linalg.norm(positions[first.index] - positions[second.index]) < _LONGEST_BOND
    }
    atoms = {
        "chains": [[(one.name, one.n_atoms) for one in own.residues] for own in topology.chains],
        "atoms": [
            (atom.name, atom.element.symbol if atom.element and atom.element.number else None)
            for atom in topology.atoms
        ],
        "names": [
            (one.residue.name, one.name, one.residue.resSeq, "", one.residue.chain.chain_id or "")
            for one in topology.atoms
        ],
        "bonds": sorted(bonds),
        "positions": positions.tolist(),
        "box": None,
    }
    return {"atoms": atoms, "ligands": ligands}


def needs_input_files(settings: dict[str, Any]) -> bool:
    """Return whether the `recovered_atoms` would not do for the CVs in a run's settings.

    A cvpack CV records its selections and its reference as text, and not as atoms and positions.
    """
    if "cvpack" in settings:
        return bool(_NEEDS_INPUT_FILES.search(json.dumps(list(settings["arguments"].values()))))
    return any(needs_input_files(one) for one in settings.values() if isinstance(one, dict))


def residue_numbers(run: Path, versions: dict[str, str]) -> list[int] | None:
    """Return the number of each atom's residue, if a run numbered them otherwise than its files.

    Version 0.1 numbered the residues of GROMACS and Amber from 1, and its selections follow that.
    """
    if not _is_first_release(versions):
        return None
    return [name[2] for name in recovered_atoms(run)["atoms"]["names"]]


def _is_first_release(versions: dict[str, str]) -> bool:
    return versions["openfes"].startswith("0.1.")


def _switch(system: dict[str, Any], run: Path) -> str | None:
    """Return where a run's Lennard-Jones term is switched off. The cutoff means no switch."""
    if not system["periodic"]:
        return None
    with suppress(OSError):
        if found := _SWITCH.search((run / "system.xml").read_bytes()):
            return along("nm").format(float(found[1]))
    return str(system["cutoff"])


def _keep_walls(cvs: dict[str, Any]) -> None:
    """Remove the period of each cvpack CV with a range, at whose bounds version 0.1 had walls."""
    for cv in cvs.values():
        if "range" in cv:
            cv.get("arguments", {}).pop("periodicBounds", None)
        _keep_walls(cv.get("of", {}))
