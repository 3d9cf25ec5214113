# The config of this run, with every default filled in.
system:
  structure: alanine-dipeptide
  topology: null
  forcefield:
  - amber99sb.xml
  - tip3p.xml
  include: null
  box: null
  solvent: tip3p
  implicit_solvent: null
  padding: 1 nm
  cutoff: 0.8 nm
  flexible: false
  hydrogen_mass: null
  periodic: true
  trans_peptides: true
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
  psi:
    dihedral:
    - 6
    - 8
    - 14
    - 16
method:
  name: auto
  height: 4.184 kJ/mol
  interval: 0.1 ps
  delay: 1 ps
  bias_factor: 30.0
  width:
  - psi: 0.314159265359 rad
  groups:
  - - psi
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
