"""The formats that print a table: LaTeX, Markdown and CSV."""
