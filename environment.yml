# Real Rivet, YODA, LHAPDF and Valgrind (Linux), and MESS. `make rivet` builds it in .rivet, where MESS finds it.
# To work inside it instead: conda env create --file environment.yml && conda activate mess
name: mess
channels:
  - conda-forge
dependencies:
  - python>=3.12,<4
  - rivet>=4.1,<5
  - yoda>=2.1,<3
  - lhapdf>=6.5,<7
  - valgrind>=3,<4
  - pip
  - pip:
      - --editable .[slurm]
