# python run.py --profile profiles/slurm --config replicates=20
# Add slurm_account and slurm_partition under default-resources if your cluster needs them.
executor: slurm
jobs: 200
latency-wait: 60 # seconds for a file to appear on a shared disk

# Minutes and megabytes. Once each case of an experiment has its own job, `replicates` makes
# that job longer, so a retry gets more of both.
retries: 2
default-resources:
  runtime: 15 * attempt
  mem_mb: 2000 * attempt
set-resources:
  run_experiment:
    runtime: 30 * attempt ** 2
    mem_mb: 2000 * attempt
