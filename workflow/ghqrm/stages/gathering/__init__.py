"""Parts of the summary."""
