"""A report's figures: a module for each kind, and the `catalog` that chooses among them."""
