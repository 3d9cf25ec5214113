"""The `system` section of a config."""

from pathlib import Path
from typing import Annotated, Any, Literal

from openmm import app, unit
from pydantic import Field, ValidationInfo, field_validator

from openfes.core.errors import InputError, shortened
from openfes.core.quantities import Concentration, Length, Mass
from openfes.core.settings import Adjustable, NamesFile, Settings

PEPTIDE_FORCEFIELD, ENTRY_FORCEFIELD = "amber99sb.xml", "amber14-all.xml"
MAX_FORCEFIELD_FILES = 1000
MAX_CUTOFF = 10_000.0  # nm; a system without a box may be given any cutoff, and uses none
MAX_HYDROGEN_MASS = 100.0  # Da


class SystemSettings(Settings):
    """The files and the choices from which a config's system is built.

    A run stores the system that was built, so it needs none of these files to resume.
    """

    structure: Annotated[str | None, NamesFile(), Adjustable()] = None
    """The starting structure: `alanine-dipeptide`, `alanine-tripeptide`, `deca-alanine`,
    `alanine-15`, `sodium-water`, `cb7-b2`, a PDB or mmCIF file, or a small molecule's SDF or MOL2
    file. With a `topology`, it may also be a GRO, inpcrd, rst7 or CRD file, or NAMD's `.coor`. The
    content decides the format, whatever the ending. A system needs this key, `smiles` or
    `sequence`."""
    smiles: str | None = None
    """A small molecule as a SMILES string in quotes, with its charges and its stereochemistry. Its
    atoms keep their order, and the added hydrogens come last."""
    sequence: str | None = None
    """A peptide in three-letter codes, such as `ACE-LEU-D-ALA-NME`, or in one-letter codes, such as
    `YGGFM` or `ACE-AAGG-NME`. The caps `ACE`, and `NME` or `NH2`, are optional. `cyclo(RGDfV)` is a
    ring, and its small letter is a D residue."""
    ligands: Annotated[tuple[str, ...], NamesFile(), Adjustable()] = ()
    """One or several small molecules in the structure, each a SMILES string or an SDF or MOL2 file.
    Each gives its chemistry to every residue with the same heavy atoms and bonds. A file's pose
    replaces such a residue if it lies on it, and is otherwise added as the residue `LIG`."""
    ligand_forcefield: str = "openff-2.2.1"
    """The force field of small molecules: a version of OpenFF, or of GAFF such as `gaff-2.11`."""
    potential: str | None = None
    """A machine-learned potential of OpenMM-ML, such as `ani2x` or `mace-off23-small`. It replaces
    the force field within the small molecules, or else within the first molecule."""
    potential_file: Annotated[str | None, NamesFile(), Adjustable()] = None
    """The file of your own weights, for a `potential` such as `mace`. The model's package reads it,
    and may unpickle it, even for `openfes check`, so give only a file that you trust."""
    potential_length_unit: Literal["angstrom", "nm", "bohr"] | None = None
    """The unit of length in your weights for `nequip` or `torchmdnet`: `angstrom`, `nm` or `bohr`.
    `nequip` needs it, and by default `torchmdnet` has `angstrom`."""
    potential_energy_unit: Literal["eV", "kcal/mol", "kJ/mol", "hartree"] | None = None
    """Their unit of energy: `eV`, `kcal/mol`, `kJ/mol` or `hartree`. `nequip` needs it, and by
    default `torchmdnet` has `eV`."""
    potential_long_range: bool | None = None
    """Whether your weights give the electrostatics between periodic images, which the force field
    gives otherwise. By default only MACE's LES and polar models do. In a box, this key is required
    for `deepmd`, `fennix` and `torchmdnet`."""
    prepare: bool = False
    """Whether to mend a raw entry of the PDB, as by adding its missing atoms and its hydrogens.
    Without this, a PDB or mmCIF file needs all its atoms."""
    ph: Annotated[float, Field(ge=0, le=14)] = 7.0
    """The pH for which `prepare` and `sequence` choose the charges of side chains and free ends. At
    7, a file's own hydrogens decide where it has any."""
    usual_states: tuple[str, ...] | None = None
    """The groups that get their usual state of pH 7, whatever `ph`, the input or a metal say:
    residues such as `TYR` or `A/HIS61`, `ends`, the `bases` of nucleotides, or `all`."""
    alternate: Annotated[str | None, Field(min_length=1, max_length=1)] = None
    """The letter of the alternate location to keep, wherever a PDB or mmCIF file has it. By
    default the most occupied one is kept."""
    replace: tuple[str, ...] | None = None
    """The modified residues, such as `CSO` or `A/SEP12`, that `prepare` replaces by their standard
    parents. By default only selenomethionine is replaced."""
    build_loops: bool = False
    """Whether `prepare` guesses the residues that are missing within a chain. If not, a gap is
    refused."""
    drop: tuple[str, ...] = ()
    """What `prepare` removes: residues such as `HEM` or `A/HEM142`, or chains such as `chain B`.
    From an Amber, GROMACS or CHARMM `topology` it removes whole molecules, as in `[water, Na+]`."""
    topology: Annotated[str | None, NamesFile(), Adjustable()] = None
    """The file of a prepared system, with the structure's atoms in the same order: Amber's
    `.prmtop` or `.parm7`, GROMACS's `.top`, CHARMM's `.psf`, or a serialised OpenMM System, `.xml`.
    By default there is none, and `forcefield` gives the forces."""
    forcefield: Annotated[tuple[str, ...], NamesFile(), Adjustable()] = ()
    """One or several OpenMM force-field files, by name or path. With a `.psf` topology, its `.rtf`,
    `.prm` and `.str` files, or CHARMM-GUI's `toppar.str`, which lists them. By default a bundled
    structure has its own, a `sequence` has `amber99sb.xml`, and `prepare` has `amber14-all.xml`."""
    trust_code: Annotated[bool, Adjustable()] = False
    """Whether Python code in your files may run: a `Script` in a force field's XML file, or a
    `PythonForce` in a serialised system. If not, such a file is refused."""
    include: Annotated[str | None, NamesFile(), Adjustable()] = None
    """The directory of the force fields that a GROMACS `.top` file includes. By default it is that
    of an installed GROMACS, which `GMXLIB` or `GMXDATA` may name."""
    box: Annotated[str | tuple[Any, ...] | None, NamesFile(), Adjustable()] = None
    """The periodic box: three lengths and perhaps three angles, each with its unit, or NAMD's
    `.xsc` file. By default it is the structure's box, or else the topology's box."""
    solvent: Literal["tip3p", "tip3p-fb", "spce", "tip4pew", "opc"] | None = None
    """`tip3p`, `tip3p-fb`, `spce`, `tip4pew` or `opc` adds a box of that water, and ions that
    neutralise the system. The water's force-field file is added unless `forcefield` lists one. By
    default nothing is added."""
    salt: Concentration = 0.0
    """The concentration of NaCl in a new box of `solvent`, such as `0.15 M`, up to 5 M. The ions
    that neutralise the system come on top of it."""
    box_shape: Literal["cube", "dodecahedron", "octahedron"] = "cube"
    """The shape of a new box of `solvent`: `cube`, `dodecahedron` or `octahedron`. Around a large
    solute, the last two need about 30 % and 23 % less water."""
    implicit_solvent: Literal["hct", "obc1", "obc2", "gbn", "gbn2"] | None = None
    """A generalised Born model: `hct`, `obc1`, `obc2`, `gbn` or `gbn2`. It cannot be used with
    periodic boundaries or a GROMACS topology. By default there is none."""
    padding: Length = 1.1
    """The least distance between the solute and its periodic image in a new box of `solvent`, in
    nm, up to 10 nm. With a CHARMM force field the default is 0.2 nm more than the cutoff."""
    cutoff: Length = 0.9
    """The cutoff of PME's direct part and of the Lennard-Jones term, in nm. A system without
    periodic boundaries has no cutoff. With a CHARMM force field, in any format, the default is
    1.2 nm instead."""
    switch_distance: Length | None = None
    """The distance from which the Lennard-Jones term is switched off smoothly, to vanish at the
    cutoff, in nm. The cutoff itself means no switch. By default a CHARMM force field is switched
    over the last 0.2 nm, and any other is not switched."""
    flexible: bool = False
    """Whether all bonds may vibrate. If not, bonds to hydrogen are constrained and water is rigid.
    A flexible system has a default time step of 0.5 fs, as in Mones et al."""
    hydrogen_mass: Mass | None = None
    """The mass of each hydrogen atom, in Da. The added mass is taken from the heavy atom that the
    hydrogen is bonded to. `3 Da` allows a time step of 4 fs. By default it is `3 Da`
    for a system in a box that gets that time step, and otherwise the masses are unchanged."""
    periodic: bool | None = None
    """Whether to use periodic boundaries and PME. By default they are used with a `solvent` or a
    `box`, or if atoms or beads fill the file's box as a liquid would. A structure that is mostly
    solvent, without such a box, must set this key. A serialised system decides for itself."""
    trans_peptides: bool | None = None
    """Whether to put a wall on each trans peptide bond that is not a CV, so that the bond cannot
    turn cis. The wall is zero within 75° of trans. By default only a bundled peptide and a
    `sequence` get these walls."""

    @field_validator("forcefield", "ligands", "drop", "usual_states", "replace", mode="before")
    @classmethod
    def _one_or_many(cls, files: Any) -> Any:
        if isinstance(files, list | tuple) and len(files) > MAX_FORCEFIELD_FILES:
            raise InputError(f"the limit is {MAX_FORCEFIELD_FILES} files. List fewer.")
        return [files] if isinstance(files, str) else files

    @field_validator("cutoff", "hydrogen_mass")
    @classmethod
    def _within_limit(cls, value: float | None, info: ValidationInfo) -> float | None:
        limit, name = (
            (MAX_CUTOFF, "nm") if info.field_name == "cutoff" else (MAX_HYDROGEN_MASS, "Da")
        )
        if value is not None and value > limit:
            raise InputError(
                f"{value:g} {name} is more than the limit of {limit:g}. Check the unit."
            )
        return value

    @field_validator("solvent", "implicit_solvent", "box_shape", "ligand_forcefield", mode="before")
    @classmethod
    def _any_case(cls, name: Any) -> Any:
        return name.lower() if isinstance(name, str) else name

    @property
    def label(self) -> str:
        """The name of the structure's file, or else the SMILES string or the sequence."""
        return (
            Path(self.structure).name if self.structure else shortened(self.smiles or self.sequence)
        )

    def given(self, key: str) -> bool:
        """Return whether a setting differs from its default.

        That a key is present does not show that the user chose it, since `resolved.yaml` lists
        every key.
        """
        return bool(getattr(self, key) != type(self).model_fields[key].default)

    def options(self) -> dict[str, Any]:
        """Return the keyword arguments that all of OpenMM's `createSystem` methods take."""
        return {
            "nonbondedMethod": app.PME if self.periodic else app.NoCutoff,
            "nonbondedCutoff": self.cutoff * unit.nanometer,
            "constraints": None if self.flexible else app.HBonds,
            "rigidWater": not self.flexible,
        }
