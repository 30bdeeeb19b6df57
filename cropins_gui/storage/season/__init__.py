"""A season's file, and the way from a clerk's files into a season."""
