# conda env create -f environment.yml && conda activate openfes
# For a GPU, first take the # off one of the last lines. OpenMM comes from PyPI, which has them all.
name: openfes
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - mdtraj>=1.10.2
  - numpy>=2.0
  - pytorch>=2.4,<3
  - scipy>=1.14
  - pip
  - pip:
      - -e .[test]
      # - openmm[cuda12]  # NVIDIA, with a driver for CUDA 12 or later
      # - openmm[cuda13]
      # - openmm[hip6]  # AMD, with ROCm 6
      # - openmm[hip7]
