# Snakemake's options for every run of this workflow. It looks for them in this place only.

# Snakemake reads a --configfile before the Snakefile, and names neither line nor cause of a mistake in it.
# It reads this template earlier still.
__use_yte__: true
__definitions__:
  - from mess.study.config_text import check_snakemake_command
  - check_snakemake_command()

# A study that was killed goes on with the same command.
rerun-incomplete: true
# There are hundreds of short jobs: solving for each next one would take longer than it gains.
scheduler: greedy
