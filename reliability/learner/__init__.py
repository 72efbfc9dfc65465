"""The ask-and-tell learner, and the functions that drive it."""
