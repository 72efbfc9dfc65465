# The studies to run: names of files in config/studies, or paths to your own.
studies:
  - root-sparse
  - root-dense
  - shaft
  - bracket
  - bracket-sparse
  - bracket-learned
results: results
