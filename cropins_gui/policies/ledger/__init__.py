"""A season's books: what is due from its facts, what has been posted, and what is left."""
