"""Seeing the points that Bonmin solves for, since it does not always return the best of them.

Its outer approximation and its feasibility pump leave their point for the enclosing search to pick
up, which a search that is out of time no longer does. Bonmin has no callback for solutions. But
Ipopt asks for the objective's gradient at every iterate, and CasADi lets us supply that function.
"""

from collections.abc import Sequence
from typing import Any

import casadi
import numpy as np

from minlp.solvers import trail
from minlp.solvers.protocol import Decoder, FrontEnds

_INTEGER_TOLERANCE = 1e-6  # Bonmin's default


class IterateWatch(casadi.Callback):  # type: ignore[misc]
    """A CasADi function of a point and its value that notes integer points, and returns zero."""

    def __init__(self, discrete: Sequence[bool], decode: Decoder) -> None:
        casadi.Callback.__init__(self)
        self._size = len(discrete)
        self._binaries = np.flatnonzero(discrete)
        self._decode = decode
        self._choice = b""
        self._front_ends: FrontEnds = []
        self.construct("watch", {})

    def gradient_of(self, objective: Any) -> Any:
        """The function that Bonmin takes as `grad_f`, with this watch on its argument."""
        scalars = casadi.SX.sym("x", self._size)
        value = objective.expand()(scalars)
        plain = casadi.Function("plain", [scalars], [value, casadi.gradient(value, scalars)])
        x = casadi.MX.sym("x", self._size)
        no_parameters = casadi.MX.sym("p", 0)
        f, gradient = plain(x)
        outputs = [f + self(x, f), casadi.densify(gradient)]
        return casadi.Function("nlp_grad_f", [x, no_parameters], outputs)

    def get_n_in(self) -> int:
        """The point, and its objective value."""
        return 2

    def get_sparsity_in(self, place: int) -> Any:
        """The shapes of the two arguments."""
        return casadi.Sparsity.dense(self._size if place == 0 else 1)

    def has_eval_buffer(self) -> bool:
        """Raw buffers cost microseconds a call, where CasADi's matrices would slow Bonmin down."""
        return True

    def eval_buffer(self, arguments: Sequence[memoryview], results: Sequence[memoryview]) -> int:
        """Note the point if its binaries are whole."""
        np.frombuffer(results[0])[0] = 0.0
        point = np.frombuffer(arguments[0])
        binaries = point[self._binaries]
        whole = binaries.round()
        if np.abs(binaries - whole).max() > _INTEGER_TOLERANCE:
            return 0
        choice = whole.astype(bool).tobytes()
        if choice != self._choice:
            self._choice = choice
            self._front_ends = self._decode(point.tolist())
        trail.note(float(np.frombuffer(arguments[1])[0]), self._front_ends)
        return 0
