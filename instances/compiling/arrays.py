"""What kernels use in place of NumPy's own functions, which take numba far longer to compile."""

from instances.compiling.kernels import Floats, leaf


@leaf
def sum_of(values: Floats) -> float:
    """As `values.sum()`."""
    total = 0.0
    for value in values:
        total += value
    return total
