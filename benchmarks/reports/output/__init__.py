"""What a user receives: DataFrames in Python, or a folder of files with a page that shows them."""
