# The config of this run, with every default filled in.
system:
  structure: alanine-dipeptide
  topology: null
  forcefield:
  - amber99sb.xml
  include: null
  box: null
  solvent: null
  implicit_solvent: null
  padding: 1.1 nm
  cutoff: 0.9 nm
  switch_distance: null
  flexible: false
  hydrogen_mass: null
  periodic: false
  trans_peptides: true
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
  equilibration: 5 ps
  duration: 12 ps
  target_error: null
  target_below: null
cvs:
  size:
    gyration:
    - 1
    - 4
    - 5
    - 6
    - 8
    - 10
    - 14
    - 15
    - 16
    - 18
    range:
    - 0.21 nm
    - 0.25 nm
restraints:
  short:
    distance:
    - 1
    - 18
    upper: 0.65 nm
    spring: 4184 kJ/mol/nm^2
  anchor:
    positions:
    - 8
    spring: 418.4 kJ/mol/nm^2
monitor:
  fit:
    rmsd:
    - 4
    - 5
    - 6
    - 8
    - 14
    - 15
    - 16
    - 18
    reference:
    - - 0.1483
      - 0.0015
      - 0.0004
    - - 0.2071
      - 0.1088
      - -0.0025
    - - 0.2111
      - -0.1158
      - 0.0041
    - - 0.3563
      - -0.1326
      - 0.0017
    - - 0.3957
      - -0.2612
      - -0.0734
    - - 0.3153
      - -0.3537
      - -0.0849
    - - 0.52
      - -0.2674
      - -0.1227
    - - 0.5732
      - -0.3824
      - -0.1956
  slow:
    torch: model-86df537d11ff.pt
    of:
      a:
        distance:
        - 4
        - 14
      b:
        distance:
        - 6
        - 16
method:
  name: auto
  height: 4.184 kJ/mol
  interval: 0.1 ps
  delay: 1 ps
  bias_factor: 30.0
  width:
  - size: 0.002 nm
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
