# Outputs are named by a hash of what decides them, so Snakemake's own records add nothing.
rerun-triggers: mtime
# A killed run resumes with the same command. ghqrm holds its own lock on each study.
rerun-incomplete: true
nolock: true
# The default scheduler starts a solver of its own for each choice, which costs more than our jobs.
scheduler: greedy
# A job's reason is a list of hashes, which tells a reader nothing.
quiet: [reason]
