# The config of this run, with every default filled in.
system:
  structure: ../own.pdb
  smiles: null
  sequence: null
  ligands: []
  ligand_forcefield: openff-2.2.1
  potential: null
  potential_file: null
  prepare: false
  ph: 7.0
  build_loops: false
  drop: []
  topology: null
  forcefield:
  - amber99sb.xml
  include: null
  box: null
  solvent: null
  salt: 0 M
  box_shape: cube
  implicit_solvent: obc2
  padding: 1.1 nm
  cutoff: 0.9 nm
  switch_distance: null
  flexible: false
  hydrogen_mass: null
  periodic: false
  trans_peptides: true
dynamics:
  duration: 6 ps
  target_error: null
  target_below: null
  temperature: 300 K
  timestep: 0.002 ps
  friction: 1 /ps
  pressure: null
  barostat: null
  seed: 1
  platform: Reference
  precision: mixed
  device_index: null
  on_device: true
  exchange_interval: 10 ps
  sample_interval: 0.02 ps
  icf: auto
  turn_torsions:
  - - 4
    - 6
    - 8
    - 14
  - - 6
    - 8
    - 14
    - 16
  turn_by: moves
  skip_torsions: []
  tempering: false
  tempered_atoms: null
  minimize: true
  equilibration: 5 ps
cvs:
  d:
    distance:
    - 1
    - 18
    range:
    - 0.4 nm
    - 0.7 nm
method:
  name: auto
  height: 4.184 kJ/mol
  interval: 0.1 ps
  delay: 1 ps
  bias_factor: 30.0
  width:
  - d: 0.015 nm
  groups:
  - - d
  ceiling: 209.20000000000002 kJ/mol
  prior: false
output:
  directory: '.'
  bins:
  - 12
  trajectory: null
  estimator:
    name: gpr
    forces: icfs
    solver: auto
    kernel: matern-5/2
    orders: null
    length: null
    amplitude: null
    basis_size: null
    inducing_grid: null
    use_prior: true
    fallback: true
  jacobian: keep
  device: auto
  report: false
restraints:
  anchor:
    positions:
    - 8
    spring: 418.4 kJ/mol/nm^2
monitor:
  fit:
    cvpack: RMSD
    arguments:
      group: name CA C N
      referencePositions: start
walkers: 1
replicas: 1
slurm:
  time: null
  partition: null
  account: null
  gpus: 0
  cpus: 1
  memory: null
  setup: []
  options: {}
