"""An external solver."""
