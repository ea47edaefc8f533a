"""A report's tables: which there are, their cells, and the formats that print them."""
