"""The stages of a study with `surrogate: none`, which samples the limit state itself."""
