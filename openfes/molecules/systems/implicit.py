"""The implicit solvent OBC2 as OpenMM's built-in force, and a solute taken out of its water."""

import re
from collections.abc import Iterable, Sequence
from xml.etree import ElementTree

import openmm
from openmm import app, unit
from openmm.app.internal.customgbforces import GBSAOBC2Force

from openfes.core.errors import InputError
from openfes.molecules.topology.masses import is_water
from openfes.molecules.topology.molecules import Molecules

_SOLVENT_DIELECTRIC = 78.5  # that of OpenMM's file implicit/obc2.xml
_RADIUS_OFFSET = 0.009  # nm; the custom force's radii are smaller by so much
_ATOM_INDEX = re.compile(r"[pab]\d")  # the names of the attributes that hold atoms in OpenMM's XML
_KNOWN_FORCES = {
    *("HarmonicBondForce", "HarmonicAngleForce", "PeriodicTorsionForce", "RBTorsionForce"),
    *("CustomBondForce", "CustomAngleForce", "CustomTorsionForce", "CMAPTorsionForce"),
    *("NonbondedForce", "CustomNonbondedForce", "CMMotionRemover"),
}
# Attributes of a force in OpenMM's XML that are 0 without a box. The method 0 is NoCutoff.
_OFF_WITHOUT_BOX = ("method", "useSwitchingFunction", "usesPeriodic", "exceptionsUsePeriodic")
_UNSUPPORTED_LISTS = ("ParticleOffsets", "ExceptionOffsets", "InteractionGroups")


def use_builtin_obc2(system: openmm.System) -> bool:
    """Replace the custom force of the model OBC2 by the built-in one, which is far faster.

    Returns:
        Whether the system had such a custom force. It must have no other `CustomGBForce`.
    """
    for index, force in enumerate(system.getForces()):
        if isinstance(force, openmm.CustomGBForce):
            rows = map(force.getParticleParameters, range(force.getNumParticles()))
            builtin = _obc2(
                (q, inner + _RADIUS_OFFSET, scaled / inner) for q, inner, scaled in rows
            )
            builtin.setForceGroup(force.getForceGroup())
            system.removeForce(index)
            system.addForce(builtin)
            return True
    return False


def solute_size(molecules: Molecules) -> int:
    """Return the number of atoms in the first molecule, if all the rest are water and simple ions.

    Raises:
        InputError: If the system is anything else, with a clause that says why.
    """
    first = molecules.bonds.reach([0])
    count = len(first)
    others = {atom.residue for atom in molecules.atoms[count:]}
    if not molecules.periodic or not any(map(is_water, others)):
        raise InputError("the system has no box of water")
    if first != set(range(count)) or not all(is_water(one) or len(one) == 1 for one in others):
        raise InputError("the system is not one solute molecule, followed by water and ions")
    return count


def in_implicit_water(molecules: Molecules, count: int) -> tuple[app.Topology, openmm.System]:
    """Return the first `count` atoms of a system, with their own forces, in the solvent OBC2.

    Raises:
        InputError: If the system has a force that cannot be cut down, with a clause that says so.
    """
    model = app.Modeller(molecules.topology, molecules.positions.tolist() * unit.nanometer)
    model.delete(molecules.atoms[count:])
    model.topology.setPeriodicBoxVectors(None)
    system = _first_atoms(molecules.system, count)
    nonbonded = [one for one in system.getForces() if isinstance(one, openmm.NonbondedForce)]
    if len(nonbonded) != 1 or any(atom.element is None for atom in model.topology.atoms()):
        raise InputError("implicit solvent needs one set of charges, and each atom's element")
    charges = (nonbonded[0].getParticleParameters(atom)[0] for atom in range(count))
    sizes = GBSAOBC2Force.getStandardParameters(model.topology)
    system.addForce(_obc2((charge, *size) for charge, size in zip(charges, sizes, strict=True)))
    return model.topology, system


def _obc2(atoms: Iterable[Sequence[float]]) -> openmm.Force:
    """Return the built-in force, from each atom's charge, its radius in nm and its scale factor."""
    force = openmm.GBSAOBCForce()
    force.setSolventDielectric(_SOLVENT_DIELECTRIC)
    for parameters in atoms:
        force.addParticle(*parameters)
    return force


def _first_atoms(system: openmm.System, count: int) -> openmm.System:
    """Return a system without a box, of the first `count` atoms and all terms among them alone."""
    root = ElementTree.fromstring(openmm.XmlSerializer.serialize(system))
    for forces in root.findall("Forces"):
        forces[:] = [force for force in forces if "Barostat" not in force.attrib["type"]]
        for force in forces:
            kind = force.attrib["type"]
            if kind not in _KNOWN_FORCES or any(
                force.findall(f"{n}/*") for n in _UNSUPPORTED_LISTS
            ):
                raise InputError(f"the system's {kind} cannot be cut down to the solute")
            force.attrib.update({key: "0" for key in _OFF_WITHOUT_BOX if key in force.attrib})
    for group in [*root.findall("*"), *root.findall("Forces/*/*")]:
        if group.tag == "Particles":
            del group[count:]
        else:
            group[:] = [term for term in group if _last_atom(term) < count]
    return openmm.XmlSerializer.deserialize(ElementTree.tostring(root, encoding="unicode"))


def _last_atom(term: ElementTree.Element) -> int:
    """Return the highest index among the atoms of a term in OpenMM's XML, or −1 if it has none."""
    indices = (int(value) for key, value in term.attrib.items() if _ATOM_INDEX.fullmatch(key))
    return max(indices, default=-1)
