# The config of this run, with every default filled in.
system:
  structure: ../inputs/peptide.gro
  topology: ../inputs/peptide.top
  forcefield: []
  include: null
  box: null
  solvent: null
  implicit_solvent: null
  padding: 1.1 nm
  cutoff: 0.9 nm
  flexible: false
  hydrogen_mass: null
  periodic: true
  trans_peptides: false
dynamics:
  temperature: 300 K
  timestep: 0.002 ps
  friction: 1 /ps
  pressure: null
  seed: 1
  sample_interval: 0.02 ps
  minimize: true
  equilibration: 0.4 ps
  duration: 1.2 ps
  platform: Reference
  precision: mixed
  device_index: null
  on_device: true
  exchange_interval: 10 ps
  icf: auto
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
walkers: 1
output:
  directory: .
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
