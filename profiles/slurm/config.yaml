# Needs the optional extra: pip install ".[slurm]". See docs/cluster.md.
executor: slurm
jobs: 50
# Cheap jobs run on the machine that submits, this many at a time.
local-cores: 2
# A cancelled or killed job is submitted again, with twice the memory and time.
retries: 2
# Each round of learning waits for the plugin to ask Slurm about its jobs. It asks after this many
# seconds (by default 40), and waits 10 more each time that no job has ended, up to 180.
slurm-init-seconds-before-status-checks: 5
# Seconds for a result to appear on the shared file system.
latency-wait: 30
default-resources:
  mem_mb: 2000
  runtime: 60
  # slurm_account: my-project
  # slurm_partition: compute
