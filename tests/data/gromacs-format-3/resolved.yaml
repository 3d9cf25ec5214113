# The config of this run, with every default filled in.
system:
  structure: ../inputs/peptide.gro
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
  topology: ../inputs/peptide.top
  forcefield: []
  include: null
  box: null
  solvent: null
  salt: 0 M
  box_shape: cube
  implicit_solvent: null
  padding: 1.1 nm
  cutoff: 1.2 nm
  switch_distance: 1 nm
  flexible: false
  hydrogen_mass: 3 Da
  periodic: true
  trans_peptides: false
dynamics:
  temperature: 300 K
  timestep: 0.004 ps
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
  - - 0
    - 4
    - 10
    - 12
  - - 12
    - 14
    - 17
    - 19
  - - 17
    - 19
    - 21
    - 27
  - - 19
    - 21
    - 27
    - 28
  turn_by: bias
  skip_torsions: []
  tempering: false
  tempered_atoms: null
  minimize: true
  equilibration: 0.4 ps
  duration: 1.2 ps
  target_error: null
  target_below: null
cvs:
  phi:
    dihedral:
    - 10
    - 12
    - 14
    - 17
method:
  name: auto
  height: 4.184 kJ/mol
  interval: 0.1 ps
  delay: 1 ps
  bias_factor: 30.0
  width:
  - phi: 0.314159265359 rad
  groups:
  - - phi
  ceiling: 209.2 kJ/mol
  prior: false
walkers: 1
replicas: 1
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
  device: cpu
  report: false
slurm:
  time: null
  partition: null
  account: null
  gpus: 0
  cpus: 1
  memory: null
  setup: []
  options: {}
