"""The constraint that keeps the big A of a user's model valid, whatever its objective has become.

The A leaves out only points that emit more than some power. If the objective charges for power, all
those points cost more than some value. With that value for a ceiling, an optimum is the true one,
and a model whose true optimum is left out is infeasible.
"""

import math
from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr
from pyomo.core.base.constraint import ScalarConstraint
from pyomo.core.expr import identify_variables
from pyomo.repn import generate_standard_repn

from instances.diagnostics import InputError


class Ceiling(ScalarConstraint):  # type: ignore[misc]
    """A constraint that is stated afresh whenever it is read, for the objective then active."""

    def __init__(self, emitted_mw: float) -> None:
        super().__init__(rule=self._inequality)
        self._emitted_mw = emitted_mw

    @property
    def expr(self) -> Any:
        """The constraint as an inequality, which some of Pyomo's interfaces read."""
        self.set_value(self._inequality(self.parent_block()))
        return super().expr

    def to_bounded_expression(self, *args: Any, **kwargs: Any) -> Any:
        """Return the constraint as a body between bounds, which the others read."""
        self.set_value(self._inequality(self.parent_block()))
        return super().to_bounded_expression(*args, **kwargs)

    def _inequality(self, model: Any) -> Any:
        objectives = list(model.model().component_data_objects(pyo.Objective, active=True))
        if len(objectives) == 1:
            cost = int(objectives[0].sense) * objectives[0].expr
            ceiling = _least_cost_of_emitting(self._emitted_mw, cost, model)
            if ceiling > -math.inf:
                return cost <= ceiling
            raise InputError(
                "the model's objective does not charge for the power on every channel, so its "
                "big A may cut off the optimum; give build_model a big_a_mw that no channel's "
                "power needs to pass"
            )
        return sum(model.p.values()) <= self._emitted_mw


def _least_cost_of_emitting(emitted_mw: float, cost: Any, model: Any) -> float:
    """A lower bound on the cost of any point that emits so much; -inf if none is known."""
    terms = generate_standard_repn(cost, quadratic=False)
    prices = ComponentMap(zip(terms.linear_vars, terms.linear_coefs, strict=True))
    price_of_power = min((prices.pop(p, 0) for p in model.p.values() if not p.fixed), default=1)
    if price_of_power <= 0:
        return -math.inf
    for m in getattr(model, "B", ()):  # a bridge earns its discount only from a covered channel
        if prices.get(model.bridged[m], 0) < 0:
            discount = prices.pop(model.bridged[m])
            prices[model.covered[m]] = prices.get(model.covered[m], 0) + discount
    rest = terms.constant + sum(price * variable for variable, price in prices.items())
    if terms.nonlinear_expr is not None:
        rest += terms.nonlinear_expr
    if any(_is_bounded_by_a(variable, model) for variable in identify_variables(rest)):
        return -math.inf
    least_rest, _ = compute_bounds_on_expr(rest)
    if least_rest is None:
        return -math.inf
    return float(price_of_power * emitted_mw + least_rest)


def _is_bounded_by_a(variable: Any, model: Any) -> bool:
    family = variable.parent_component()
    return not variable.fixed and (family is model.p or family is model.component("rate"))
