# The optional programs that rules call, for `--sdm conda`. MESS itself runs in Snakemake's own Python.
channels:
  - conda-forge
dependencies:
  - rivet>=4.1,<5
  - yoda>=2.1,<3
  - lhapdf>=6.5,<7
