# Snakemake's options for every run of this workflow. It looks for them in this place only.

# A study that was killed goes on with the same command.
rerun-incomplete: true
# There are hundreds of short jobs: solving for each next one would take longer than it gains.
scheduler: greedy
