"""From studies to hashed tasks, and what the rules ask about them."""
