"""A study's results as sections."""
