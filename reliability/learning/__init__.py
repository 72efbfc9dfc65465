"""The interval, the verdict, and where to run the model."""
