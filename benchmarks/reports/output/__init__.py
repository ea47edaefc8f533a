"""A report as files in a folder, with the page that shows them all."""
