# snakemake --profile workflow/profiles/slurm
# The rules declare their threads, memory and run time. See docs/clusters.md.
executor: slurm
jobs: 200
local-cores: 2
latency-wait: 60
default-resources:
  mem_mb: 3000
  runtime: 60
  # slurm_account: my_account
  # slurm_partition: my_partition
