"""Which variable of a file holds the gains, and along which axis. No value decides that."""

from collections.abc import Mapping

from instances.diagnostics import InputError, shown, unknown
from instances.fields import FIELDS, READING_KEYS
from instances.files.arrays.variables import Variable
from instances.files.headings import CHANNELS, HELD_KEYS, OPTIONAL_ROLES, Meaning
from instances.files.reading import Reading, giving
from instances.problem import checked_count

_MOST_LISTED = 10
_NO_GAINS = {*FIELDS, *READING_KEYS, "power_mw", "front_end", "seed"} - {"gain_db"}


def meaning_of(variable: Variable) -> Meaning:
    """What a variable's name says, if its form agrees. Else the role is empty."""
    is_setting = variable.name in HELD_KEYS
    meaning = (
        Meaning(variable.name, "own") if is_setting else CHANNELS.meaning_of(variable.own_name)
    )
    if meaning.role in ("gain", "skipped"):
        return meaning if variable.holds() else Meaning("")
    has_form = variable.is_vector or meaning.role in OPTIONAL_ROLES  # those may differ by draw
    return meaning if has_form and variable.holds("iuf") else Meaning("")


def chosen_variable(variables: Mapping[str, Variable], reading: Reading) -> Variable:
    """The variable that the keys name, or else the only one that they can mean."""
    named = reading.named(variables, CHANNELS)
    in_columns = [name for name, meaning in named.items() if meaning.role == "gain"]
    name = in_columns[0] if in_columns else reading.keys.get("variable")
    if reading.take("variable") not in (None, name) or not isinstance(name, str | None):
        raise InputError(f"variable must be the one name of the gains, not {shown(name)}")
    if name is not None and name not in variables:
        raise InputError(unknown("variable", name, filter(None, variables), most=_MOST_LISTED))
    taken = reading.ignored(variables).union(named)
    offered = [each for each in variables.values() if each.name not in taken]
    offered = offered if name is None else [variables[name]]
    candidates = _candidates([each for each in offered if each.holds()])
    if not candidates:
        reasons = "; and ".join([each.sentence for each in offered if not each.holds()][:3])
        raise InputError(reasons or "the file holds no array of gains; save one")
    largest = max(candidates, key=lambda each: each.values.size)  # stands in until one is named
    if len(candidates) > 1:
        titles = ", ".join(each.title for each in candidates[:_MOST_LISTED])
        way_out = f"give {giving('variable', largest.name)} or another, and skip the rest"
        reading.ask(f"which of {titles} holds the gains", way_out)
    return largest


def _candidates(variables: list[Variable]) -> list[Variable]:
    """Those with the name of gains, or else the arrays that we do not know as something else."""
    arrays = [each for each in variables if each.values.size > 1 and each.name not in _NO_GAINS]
    for role, among in [("gain", arrays), ("", arrays), ("gain", variables)]:
        if found := [each for each in among if meaning_of(each).role == role]:
            return found
    return variables if len(variables) == 1 else []


def chosen_axis(
    gains: Variable, columns: Mapping[str, Variable], given: object, reading: Reading
) -> int:
    """The axis of the channels: as given, the only long one, or the one as long as the centres."""
    shape = gains.values.shape or (1,)
    if given is not None:
        name = "channel_axis, which counts from 0,"
        return checked_count(name, given, len(shape) - 1, least=-len(shape)) % len(shape)
    long_axes = [axis for axis, length in enumerate(shape) if length > 1] or [0]
    placed = columns.get("center", columns.get("index"))
    matching = [axis for axis in long_axes if placed and shape[axis] == placed.values.size]
    if len(long_axes) > 1 and not ("center" in columns and len(matching) == 1):
        choices = ", or ".join(
            f"{axis} for {gains.values.size // shape[axis]:,} draws of {shape[axis]:,} channels"
            for axis in long_axes
        )
        what = f"the axis of the channels in {gains.title}"
        reading.ask(what, f"give {giving('channel_axis')} as {choices}")
    return max(matching or long_axes, key=shape.__getitem__)  # which stands in, if it is open


def check_for_parts(gains: Variable, channel_axis: int) -> None:
    """Refuse a real array with another axis of two, which may hold real and imaginary parts."""
    values = gains.values
    pairs = [
        axis for axis, length in enumerate(values.shape) if length == 2 and axis != channel_axis
    ]
    if pairs and (values < 0).any() and (values > 0).any():
        raise InputError(
            f"axis {pairs[-1]} of {gains.title} may hold real and imaginary parts; save those as "
            "one complex array, or else save dB as gain_db, and any centres apart as center_mhz"
        )
