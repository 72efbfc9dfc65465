"""From a YAML file to a Study."""
