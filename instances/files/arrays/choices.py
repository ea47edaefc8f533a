"""Which variable of a file holds the gains, and along which axis. No value decides that."""

from collections.abc import Mapping

from instances.diagnostics import InputError, shown, unknown
from instances.fields import FIELDS, READING_KEYS
from instances.files.arrays.variables import Entry, Unusable, Variable
from instances.files.headings import CHANNELS, HELD_KEYS, OPTIONAL_ROLES, Meaning
from instances.files.reading import Reading, giving
from instances.problem import checked_count

_MOST_LISTED = 10
_NO_GAINS = {*FIELDS, *READING_KEYS, "power_mw", "front_end", "seed"} - {"gain_db"}


def meaning_of(entry: Entry) -> Meaning | None:
    """What a variable's name says, if its form agrees."""
    if not isinstance(entry, Variable):
        return None
    meaning = Meaning(entry.name, "own") if entry.name in HELD_KEYS else None
    meaning = meaning or CHANNELS.meaning_of(entry.own_name)
    if meaning is None or meaning.role in ("gain", "skipped"):
        return meaning
    has_form = entry.is_vector or meaning.role in OPTIONAL_ROLES  # which may differ between draws
    return meaning if has_form and not entry.is_complex else None


def chosen_variable(entries: list[Entry], reading: Reading) -> Variable:
    """The variable that the keys name, or else the only one that they can mean."""
    names = [entry.name for entry in entries]
    named = reading.named(names, CHANNELS)
    given = [name for name, meaning in named.items() if meaning.role == "gain"]
    if given or reading.keys.get("variable") is not None:
        return _variable_named(entries, given, reading.take("variable"))
    taken = reading.ignored(names).union(named)
    variables = [each for each in entries if isinstance(each, Variable) and each.name not in taken]
    candidates = _candidates(variables)
    if not candidates:
        unusable = [entry.sentence for entry in entries if isinstance(entry, Unusable)]
        raise InputError(
            "; and ".join(unusable[:3]) or "the file holds no array of gains; save one"
        )
    largest = max(candidates, key=lambda each: each.size)  # stands in, for the other questions
    if len(candidates) > 1:
        titles = ", ".join(each.title for each in candidates[:_MOST_LISTED])
        way_out = f"give {giving('variable', largest.name)} or another, and skip the rest"
        reading.ask(f"which of {titles} holds the gains", way_out)
    return largest


def _candidates(variables: list[Variable]) -> list[Variable]:
    """Those with the name of gains, or else the arrays that we do not know as something else."""
    meanings = [(each, meaning_of(each)) for each in variables]
    named = [each for each, meaning in meanings if meaning and meaning.role == "gain"]
    unknown_ones = [
        each for each, meaning in meanings if not meaning and each.name not in _NO_GAINS
    ]
    arrays = [each for each in named if each.size > 1] or [v for v in unknown_ones if v.size > 1]
    return arrays or named or (variables if len(variables) == 1 else [])


def _variable_named(entries: list[Entry], in_columns: list[str], given: object) -> Variable:
    name = in_columns[0] if given is None else given
    if not isinstance(name, str) or in_columns not in ([], [name]):
        raise InputError(f"variable must be the one name of the gains, not {shown(name)}")
    by_name = {entry.name: entry for entry in entries if entry.name}
    if not by_name:
        raise InputError("the file holds no named variables; leave variable (--variable) out")
    if name not in by_name:
        raise InputError(unknown("variable", name, by_name, most=_MOST_LISTED))
    entry = by_name[name]
    if isinstance(entry, Unusable):
        raise InputError(entry.sentence)
    return entry


def chosen_axis(
    gains: Variable, columns: Mapping[str, Variable], given: object, reading: Reading
) -> int:
    """The axis of the channels: as given, the only long one, or the one as long as the centres."""
    shape = gains.shape or (1,)
    if given is not None:
        name = "channel_axis, which counts from 0,"
        return checked_count(name, given, len(shape) - 1, least=-len(shape)) % len(shape)
    long_axes = [axis for axis, length in enumerate(shape) if length > 1] or [0]
    placed = columns.get("center", columns.get("index"))
    matching = [axis for axis in long_axes if placed and shape[axis] == placed.size] or long_axes
    if len(long_axes) > 1 and not ("center" in columns and len(matching) == 1):
        choices = ", or ".join(
            f"{axis} for {gains.size // shape[axis]:,} draws of {shape[axis]:,} channels"
            for axis in long_axes
        )
        what = f"the axis of the channels in {gains.title}"
        reading.ask(what, f"give {giving('channel_axis')} as {choices}")
    return matching[-1]


def check_for_parts(gains: Variable, channel_axis: int | None) -> None:
    """Refuse a real array whose axis of two may hold the real and the imaginary parts."""
    pairs = [
        axis for axis, length in enumerate(gains.shape) if length == 2 and axis != channel_axis
    ]
    if gains.is_complex or gains.is_vector or not pairs:
        return
    if (gains.values() < 0).any() and (gains.values() > 0).any():
        raise InputError(
            f"axis {pairs[-1]} of {gains.title} may hold real and imaginary parts; save those as "
            "one complex array, real + 1j * imaginary, or save values in dB under the name gain_db"
        )
