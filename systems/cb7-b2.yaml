# The binding of the guest B2, a bicyclooctane diol, to cucurbit[7]uril, in implicit solvent.
# The structure and its GAFF parameters come from openmmtools, under the MIT licence.
# Run it with `openfes run`. docs/restraints.md explains each section.

system:
  structure: cb7-b2
  implicit_solvent: obc2
  hydrogen_mass: 3 Da

dynamics:
  temperature: 300 K
  duration: 2 ns
  timestep: 4 fs
  sample_interval: 40 fs
  seed: 1

cvs:
  height:  # of one end of the guest, on the axis from the host's centre through one of its portals
    projection: resname B2 and name C10
    axis: [resname CUC, resname CUC and name O1 O4 O5 O7 O9 O11 O13]
    range: [-4 angstrom, 16 angstrom]

restraints:
  tube:
    cylinder: resname B2 and name C10
    axis: [resname CUC, resname CUC and name O1 O4 O5 O7 O9 O11 O13]
    radius: 2 angstrom
    spring: 10 kcal/mol/angstrom^2

output:
  directory: run-cb7-b2
