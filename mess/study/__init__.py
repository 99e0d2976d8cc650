"""What only Snakemake needs: the config, the plan and downloads."""
