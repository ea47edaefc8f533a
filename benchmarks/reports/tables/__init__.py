"""A report's tables: a module for each kind, and the `catalog` that chooses among them."""
