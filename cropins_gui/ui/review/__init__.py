"""The review screen, which shows how a table is read and takes corrections."""
