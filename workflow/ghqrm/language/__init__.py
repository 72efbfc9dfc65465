"""What users write and read: YAML, expressions, placeholders, units, and messages."""
