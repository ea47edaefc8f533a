"""The two Pyomo models of the problem, by name. Pyomo is imported only when one is built."""

from collections.abc import Callable, Collection
from contextvars import ContextVar
from importlib import import_module
from pathlib import Path
from typing import Any, Literal

from greedy.regions import whole_region
from instances import InputError, Instance, Schedule, ScheduleError, check, water_fill
from instances.compiling import Floats
from instances.diagnostics import unknown
from instances.problem import (
    ON_DEVICES,
    Lowered,
    Structure,
    checked_number,
    lowered_of,
    refusal,
    require_instance,
)
from instances.schedules import without_dark_channels
from minlp.formulations import constants
from minlp.formulations.spans import has_span_limit, refuse_if_dense

FORMULATIONS = ("paper", "tight")
_ROOM_FOR_CONSTRAINTS = 10

Reader = Callable[[Any], Any]
"""Gives each front end's channels in a solved model. Ours carry theirs as `read_front_ends`."""

_MODULES = {
    Structure.PAPERS: {"paper": "paper", "tight": "tight"},
    **{each: {"paper": "paper_radios", "tight": "tight_radios"} for each in ON_DEVICES},
    Structure.BURSTS: {"tight": "tight_modes"},
}
LINEAR = (Structure.LEVELS, Structure.MODES, Structure.BURSTS)
"""The kinds of link whose models are MILPs."""


BENCHMARKED_A: ContextVar[tuple[Instance, Floats] | None] = ContextVar("big_a", default=None)
"""A link and its A while a user's formulation runs, which then starts from the model compared."""


def build_model(
    instance: Instance,
    formulation: str = "paper",
    *,
    ceiling_mw: float | None = None,
    big_a_mw: float | Literal["least"] | None = None,
) -> Any:
    """Build a link's Pyomo model, whose constraints and objective you can change.

    Args:
        instance: The link.
        formulation: `paper` for Problem I, or `tight`.
        ceiling_mw: The system power in mW up to which the big A holds. The constraint `ceiling`
            states it, and follows a changed objective. So a model whose optimum you push past it is
            infeasible and not wrong. By default it is ten times a heuristic's power, or none if the
            link's limits give as small an A.
        big_a_mw: The paper's A in mW, in place of a ceiling. A channel keeps a lower power limit.
            `least` gives exactly the model that our general solvers get. Inside a `formulation`,
            the default is the A of that solve.

    Returns:
        A `ConcreteModel` whose objective is `system_power`, in mW.
    """
    require_instance(instance)
    check_buildable(instance, formulation)
    if big_a_mw is not None:
        if ceiling_mw is not None:
            raise InputError("ceiling_mw and big_a_mw both set the big A; give one of them")
        given_mw = None if big_a_mw == "least" else constants.checked_big_a(big_a_mw)
        big_a = constants.big_a_mw(instance, given_mw)
        is_changed = given_mw is not None and BENCHMARKED_A.get() is None
        return model_with(instance, formulation, big_a, is_changed=is_changed)
    if ceiling_mw is None and (benchmarked := BENCHMARKED_A.get()):
        link, benchmarked_mw = benchmarked
        if link == instance:
            return model_with(instance, formulation, benchmarked_mw)
    return _model_under_a_ceiling(instance, formulation, ceiling_mw)


def _model_under_a_ceiling(instance: Instance, formulation: str, ceiling_mw: float | None) -> Any:
    is_given = ceiling_mw is not None
    if is_given:
        ceiling_mw = checked_number("ceiling_mw", ceiling_mw)
    else:
        ceiling_mw = _ROOM_FOR_CONSTRAINTS * constants.heuristic_cost_mw(instance)
    # The demand bounds no power here, because a user's constraint may ask for more than it does.
    emitted_mw = ceiling_mw / min(radio.k_pa for radio in instance.radios)
    big_a = constants.big_a_within(instance, emitted_mw)
    model = model_with(instance, formulation, big_a, is_changed=True)
    if is_given and not hasattr(model, "p"):
        raise InputError("a model of modes has no big A, and so no ceiling; leave ceiling_mw out")
    if is_given or (big_a < constants.limits_mw(instance)).any():
        from minlp.formulations.ceiling import Ceiling

        model.ceiling = Ceiling(emitted_mw)
    return model


def model_with(instance: Instance, name: str, big_a_mw: Floats, *, is_changed: bool = False) -> Any:
    """One of our models, with an A for each channel. Its `big_a_mw` is the largest of them.

    A user's constraint may need what another choice beats, so a model to change leaves nothing out.
    """
    module = _MODULES[instance.structure][name]
    if module == "tight_radios" and instance.structure in LINEAR and not is_changed:
        module = _strongest_milp(lowered_of(instance))
    options = {"is_complete": is_changed} if module == "tight_modes" else {}
    model = import_module(f"{__name__}.{module}").build(instance, big_a_mw, **options)
    model.big_a_mw = float(big_a_mw.max())
    return model


def schedule_of(link: Instance, model: Any) -> Schedule:
    """Get the schedule of a model from `build_model` that you have solved.

    Args:
        link: The link to check it against.
        model: The model, with its solution loaded. Only its choice of channels is read.

    Returns:
        Those channels, water-filled and checked.

    Raises:
        ScheduleError: If they cannot carry the demand within the link's limits.
    """
    require_instance(link)
    if not hasattr(model, "read_front_ends"):
        raise InputError("this is no model from build_model; give its channels to water_fill")
    front_ends = model.read_front_ends(model)
    if not any(front_ends):
        raise InputError("the model has no channel switched on; solve it, and load the solution")
    schedule = water_fill(link, front_ends)
    if schedule is None:
        raise ScheduleError("the model's channels cannot carry the demand")
    schedule = without_dark_channels(schedule)
    check(link, schedule)
    return schedule


def _strongest_milp(lowered: Lowered) -> str:
    """The general rows remain for a link with too many modes or intervals."""
    if lowered.curve.is_shared:
        return "tight_radios" if lowered.menu is None else "tight_modes"
    intervals = whole_region(lowered.devices[0]).blocks.size
    return "tight_radios" if intervals > constants.MAX_VARIABLES else "tight_levels"


def formulation_refusal(formulation: str, given: Collection[Structure]) -> str:
    """Why there is no such model of any of some kinds of link; empty if there is one."""
    supported = [structure for structure, modules in _MODULES.items() if formulation in modules]
    reason = refusal(f"the formulation {formulation}", supported, given)
    return reason and f"{reason}; take the formulation tight, as the method scip-tight does"


def check_buildable(instance: Instance, formulation: str) -> None:
    """Raise if the formulation is unknown, or its model would be too large."""
    if formulation not in FORMULATIONS:
        raise InputError(unknown("formulation", str(formulation), FORMULATIONS))
    if reason := formulation_refusal(formulation, [instance.structure]):
        raise InputError(reason)
    module = _MODULES[instance.structure][formulation]
    constants.refuse_if_large(_count_binaries(instance, module))
    if module == "tight" and has_span_limit(instance):
        refuse_if_dense(instance)


def _count_binaries(instance: Instance, module: str) -> int:
    if module == "tight_modes":
        return lowered_of(instance).modes.table.size
    per_radio = 2 + lowered_of(instance).curve.snrs.size
    on_the_papers = {"paper": instance.front_ends, "tight": 2}
    return instance.index.size * on_the_papers.get(module, len(instance.radios) * per_radio)


def write_nl(model: Any, path: Path, with_named_expressions: bool = True) -> Any:
    """Write AMPL's `.nl` format, and return Pyomo's record of the order of variables and rows."""
    from pyomo.repn.plugins.nl_writer import NLWriter

    with path.open("w", encoding="ascii", newline="\n") as file:
        # Every solver gets the model as built: presolving is the solver's own business.
        return NLWriter().write(
            model,
            file,
            linear_presolve=False,
            scale_model=False,
            export_defined_variables=with_named_expressions,
        )


def write_mps(
    model: Any, path: Path, labeler: Callable[[Any], str] | None = None
) -> dict[str, Any]:
    """Write a linear model in free MPS format, and return its variables by their names there."""
    import pyomo.environ as pyo

    for row in model.component_data_objects([pyo.Constraint, pyo.Objective], active=True):
        if getattr(row, "body", row).polynomial_degree() not in (0, 1):
            raise InputError(f"{row.name} is not linear, as an MPS file and HiGHS need")
    _, key = model.write(str(path), "mps", io_options={"labeler": labeler})
    named = model.solutions.symbol_map[key].bySymbol
    return {name: each for name, each in named.items() if each.is_variable_type()}
