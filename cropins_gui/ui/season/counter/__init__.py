"""The counter: one farmer at a time, from the search to the receipt."""
