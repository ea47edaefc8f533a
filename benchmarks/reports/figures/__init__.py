"""A report's figures: which there are, how each is drawn, and their common style."""
