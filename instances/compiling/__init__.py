"""How hot loops are compiled by numba, cached and announced."""
