# Needs the optional extra: pip install ".[slurm]". See docs/cluster.md.
executor: slurm
jobs: 50
# Cheap jobs run on the machine that submits, this many at a time.
local-cores: 2
# A cancelled or killed job is submitted again, with twice the memory and time.
retries: 2
# Seconds for a result to appear on the shared file system.
latency-wait: 30
default-resources:
  mem_mb: 2000
  runtime: 60
  # slurm_account: my-project
  # slurm_partition: compute
