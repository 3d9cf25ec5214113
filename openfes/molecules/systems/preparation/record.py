"""A finished structure with the parameters of its small molecules, as a run stores it."""

import re
from pathlib import Path
from typing import Literal
from xml.etree import ElementTree

import numpy as np
from openmm import app
from pydantic import BaseModel, ValidationError, field_validator

from openfes.core.errors import OpenFESError
from openfes.core.files import write_first
from openfes.molecules.systems.readers.structures import Structure
from openfes.molecules.topology.ligand import Ligand
from openfes.molecules.topology.names import AtomName

FILE_NAME = "prepared.json"


class Atoms(BaseModel):
    """A `Structure` as plain data, in nm."""

    chains: list[list[tuple[str, int]]]  # the standard name and the size of each residue
    atoms: list[tuple[str, str | None]]  # the standard name and the element of each atom
    names: list[AtomName]
    bonds: list[tuple[int, int]]
    positions: list[tuple[float, float, float]]
    box: list[tuple[float, float, float]] | None

    @classmethod
    def of(cls, structure: Structure) -> "Atoms":
        """Return the data of a structure that has a topology and names."""
        topology = structure.topology
        assert topology is not None and structure.names is not None
        return cls(
            chains=[[(one.name, len(one)) for one in own.residues()] for own in topology.chains()],
            atoms=[(atom.name, atom.element and atom.element.symbol) for atom in topology.atoms()],
            names=structure.names,
            bonds=[(first.index, second.index) for first, second in topology.bonds()],
            positions=structure.positions.tolist(),
            box=None if structure.box is None else structure.box.tolist(),
        )

    def structure(self) -> Structure:
        """Return a new structure, whose topology the caller may change."""
        topology, atoms = app.Topology(), list[app.Atom]()
        for residues in self.chains:
            chain = topology.addChain()
            for residue_name, size in residues:
                residue = topology.addResidue(residue_name, chain)
                for name, symbol in self.atoms[len(atoms) : len(atoms) + size]:
                    element = app.Element.getBySymbol(symbol) if symbol else None
                    atoms.append(topology.addAtom(name, element, residue))
        for first, second in self.bonds:
            topology.addBond(atoms[first], atoms[second])
        box = None if self.box is None else np.array(self.box)
        return Structure(np.array(self.positions), box, topology, list(self.names))


class Preparation(BaseModel):
    """All that the libraries of chemistry add to a system. OpenMM alone can build it from this.

    Attributes:
        recipe: A fingerprint of the settings and the files that it was made from.
        changes: A sentence on each thing that was built, removed or chosen.
        warnings: What may not be as the user means it.
        parameters: The force field and the charge model of the small molecules, in words.
        ligands: The small molecules.
        templates: The parameters of each different small molecule, as a force-field file of OpenMM.
        chemistry: The index of each small molecule's template, and its charge.
        atoms: The structure.
    """

    format_version: Literal[1] = 1
    recipe: str
    changes: list[str]
    warnings: list[str]
    parameters: str | None
    ligands: list[Ligand]
    templates: list[str]
    chemistry: list[tuple[int, int]] = []
    atoms: Atoms

    @field_validator("templates")
    @classmethod
    def _hold_no_code(cls, templates: list[str]) -> list[str]:
        if any(re.search(r"<(\w*Script|Include|!DOCTYPE)", text) for text in templates):
            raise ValueError("a template holds a script, which OpenMM would run")
        return templates

    def template_names(self) -> dict[int, str]:
        """Return the name of each small molecule's template, by the index of its residue."""
        roots = map(ElementTree.fromstring, self.templates)
        names = [root.findall(".//Residue")[0].attrib["name"] for root in roots]
        pairs = zip(self.ligands, self.chemistry, strict=False)
        return {ligand.residue: names[kind] for ligand, (kind, _) in pairs}

    def charges(self) -> dict[int, int]:
        """Return the charge of each small molecule, by the index of its residue."""
        pairs = zip(self.ligands, self.chemistry, strict=False)
        return {ligand.residue: charge for ligand, (_, charge) in pairs}

    def save(self, directory: Path) -> "Preparation":
        """Store this in a directory, unless its recipe is there already. Return what is stored."""
        if (earlier := self.find(directory)) and earlier.recipe != self.recipe:
            (directory / FILE_NAME).unlink(missing_ok=True)
        directory.mkdir(parents=True, exist_ok=True)
        write_first(directory / FILE_NAME, self.model_dump_json())
        return self.find(directory) or self

    @classmethod
    def find(cls, directory: Path) -> "Preparation | None":
        """Return the preparation that a run directory holds, if it holds one."""
        path = directory / FILE_NAME
        try:
            if not path.is_file():
                return None
            preparation = cls.model_validate_json(path.read_bytes())
            preparation.atoms.structure()
        except (OSError, ValidationError, LookupError):
            raise OpenFESError(
                f"{path} is damaged, or a newer openfes wrote it. Restore it from a backup, or "
                "upgrade openfes."
            ) from None
        return preparation
