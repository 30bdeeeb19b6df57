"""Typhoon cover and the storm record."""
