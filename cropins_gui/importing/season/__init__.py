"""Rosters, announced rates and a season's results."""
