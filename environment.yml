# conda env create -f environment.yml && conda activate openfes
# This installs openfes with every optional library. OpenMM comes with the newest CUDA, so for an
# older NVIDIA driver take the # off the line for CUDA. For AMD's HIP, install openfes by pip.
name: openfes
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - gemmi>=0.7
  - mdtraj>=1.10.2
  - numpy>=2.0
  - openmm>=8.6.1  # as openmmml needs
  - pdbfixer>=1.11
  - pytorch>=2.4,<3
  - scipy>=1.14
  # - cuda-version=12
  # Small molecules. openmmforcefields brings AmberTools, which GAFF needs.
  - rdkit>=2024.9
  - parmed>=4.3
  - openff-toolkit>=0.18
  - openff-nagl>=0.5.5
  - openff-nagl-models>=2025.9
  - openmmforcefields>=0.15.1
  - pip
  - pip:
      - -e .[test,ml]
