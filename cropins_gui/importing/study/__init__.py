"""Yields, prices and storms, from grids to a history."""
