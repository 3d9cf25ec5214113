# Alanine dipeptide (Ace-Ala-Nme) in vacuum, with Amber ff99SB.
# Run it with `openfes run`. Paths are relative to this file.
# A commented key shows its default or an example. docs/config.md describes every key.

system:
  structure: alanine-dipeptide  # a bundled name, or a PDB or mmCIF file
  forcefield: [amber99sb.xml]

dynamics:
  temperature: 300 K
  duration: 1 ns  # to extend the run, raise this and run again
  # target_error: 0.1 kcal/mol  # stop sooner, at this accuracy
  seed: 1
  # timestep: 2 fs
  # platform: auto

cvs:
  phi: {dihedral: phi ALA2}  # by name and residue; Ace is residue 1
  psi: {dihedral: [6, 8, 14, 16]}  # or by atom indices, which start at 0

method:
  name: auto
  # ceiling: 50 kcal/mol  # sample no higher than this
  # height: 1 kcal/mol
  # interval: 100 fs
  # bias_factor: 30

output:
  directory: run-alanine-dipeptide
  bins: 48
  # trajectory: 1 ps
