# The config of this run, with every default filled in.
system:
  structure: ../inputs/chain.inpcrd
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
  topology: ../inputs/chain.psf
  forcefield:
  - ../inputs/chain.prm
  include: null
  box:
  - 3 nm
  - 3 nm
  - 3 nm
  solvent: null
  salt: 0 M
  box_shape: cube
  implicit_solvent: null
  padding: 1.1 nm
  cutoff: 1.2 nm
  switch_distance: 1 nm
  flexible: false
  hydrogen_mass: null
  periodic: true
  trans_peptides: false
dynamics:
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
  turn_torsions: false
  turn_by: auto
  skip_torsions: []
  tempering: false
  tempered_atoms: null
  minimize: true
  equilibration: 0.4 ps
  duration: 2 ps
  target_error: null
  target_below: null
cvs:
  size:
    cvpack: RadiusOfGyration
    arguments:
      group: resSeq 3 to 4
    range:
    - 0.1 nm
    - 0.3 nm
method:
  name: auto
  height: 4.184 kJ/mol
  interval: 0.1 ps
  delay: 1 ps
  bias_factor: 30.0
  width:
  - size: 0.01 nm
  groups:
  - - size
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
