"""From pf to a decision: the size that passes, pf against a constant, and what matters."""
