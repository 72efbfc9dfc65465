"""Each kind of model: its keys, and how it is run or read."""
