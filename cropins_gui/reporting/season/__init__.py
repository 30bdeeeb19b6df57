"""Quotes, rates and a season's lists."""
