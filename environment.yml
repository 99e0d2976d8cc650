# The study with real Rivet, YODA, LHAPDF and Valgrind (Linux):
#   conda env create --file environment.yml && conda activate mess
name: mess
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - rivet
  - yoda
  - lhapdf
  - valgrind
  - pip
  - pip:
      - --editable .[slurm]
