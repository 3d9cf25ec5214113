"""Choosing the templates of a force field that a residue's graph alone cannot choose.

OpenMM takes any template with the same elements and bonds. That cannot tell Cu(I) from Cu(II), nor
a ligand from a molecule of the force field's with other bond orders.
"""

from collections.abc import Mapping
from typing import Any

from openmm import app

from openfes.core.errors import InputError
from openfes.molecules.systems.preparation.comparison import net_charge
from openfes.molecules.topology.names import Names, name_of
from openfes.molecules.topology.residues import ION_CHARGES, is_ion


def choose_templates(
    forcefield: app.ForceField, topology: app.Topology, names: Names, own: Mapping[int, str]
) -> None:
    """Make a force field use the template that suits each residue's name or charge.

    The choice also holds once solvent has been added to the topology.

    Args:
        forcefield: The force field.
        topology: The structure.
        names: The names of its atoms in the user's file.
        own: The name of the template of each of the user's ligands, by the index of its residue.
    """
    templates = forcefield._templates  # noqa: SLF001 (OpenMM has no public list of them)
    chosen, ions = dict[tuple[int, str], Any](), dict[str, str | None]()
    for residue in topology.residues():
        name = own.get(residue.index)
        if name is None and is_ion(residue):
            if residue.name not in ions:
                label = name_of(residue, names).chain_label
                ions[residue.name] = _ion_template(forcefield, residue, label)
            name = ions[residue.name]
        if name is not None:
            chosen[residue.index, residue.name] = templates[name]
    forcefield.registerTemplateMatcher(
        lambda _, residue, *__: chosen.get((residue.index, residue.name))
    )


def _ion_template(forcefield: app.ForceField, residue: app.Residue, label: str) -> str | None:
    """Return the name of an ion's template, or None if the force field lacks its element."""
    element = next(residue.atoms()).element
    candidates: list[str] = [
        name
        for name, template in forcefield._templates.items()  # noqa: SLF001
        if [atom.element for atom in template.atoms] == [element] and not template.externalBonds
    ]
    wanted = ION_CHARGES.get(residue.name)
    if residue.name in candidates:
        return str(residue.name)
    if not candidates or (wanted is None and len(candidates) == 1):
        return next(iter(candidates), None)
    charges = {name: round(_charge_of(forcefield, name, element)) for name in candidates}
    if wanted is None and len(set(charges.values())) == 1:
        return None
    if (found := next((name for name in charges if charges[name] == wanted), None)) is not None:
        return found
    offered = ", ".join(f"{name} ({charge:+d})" for name, charge in charges.items())
    problem = "does not say its charge" if wanted is None else f"has a charge of {wanted:+d}"
    raise InputError(
        f"the ion {label} {problem}, and the force field has only {offered}. Give its residue such "
        "a name if you mean that. Otherwise choose another system.solvent, since each "
        "brings its own ions: opc has the most.",
        "system.forcefield",
    )


def _charge_of(forcefield: app.ForceField, name: str, element: app.Element) -> float:
    topology = app.Topology()
    residue = topology.addResidue(name, topology.addChain())
    topology.addAtom(name, element, residue)
    return net_charge(forcefield.createSystem(topology, residueTemplates={residue: name}), [0])
