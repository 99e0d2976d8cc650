# How the Snakemake workflow catalogue shows this workflow's usage.
usage:
  mandatory-flags:
    desc: The rules call the `mess` package. Install it beside Snakemake, with `pip install .` in a clone.
    flags:
  software-stack-deployment:
    conda: false
    apptainer: false
    apptainer+conda: false
  report: true
