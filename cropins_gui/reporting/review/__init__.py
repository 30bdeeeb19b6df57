"""What the review screen shows of each table, built without Qt."""
