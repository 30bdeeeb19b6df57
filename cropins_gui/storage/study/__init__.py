"""The saved study, and the way from paths to an open study."""
