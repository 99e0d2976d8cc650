# The optional programs that rules call, for `--sdm conda`. MESS itself runs in Snakemake's own Python.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - rivet
  - yoda
  - lhapdf
