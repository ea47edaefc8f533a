"""What kernels use in place of NumPy's own functions, which take numba far longer to compile."""

from typing import Any

from numpy.typing import NDArray

from instances.compiling.kernels import Floats, leaf


@leaf
def fill(values: NDArray[Any], value: float) -> None:
    """As `values.fill(value)`."""
    for place in range(values.size):
        values[place] = value


@leaf
def sum_of(values: Floats) -> float:
    """As `values.sum()`."""
    total = 0.0
    for value in values:
        total += value
    return total
