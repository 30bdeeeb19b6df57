"""Crop revenue insurance pricing. The supported Python interface is `cropins_gui.api`."""

__version__ = "1.2.0"
