"""pf by sampling: crude, importance and subset."""
