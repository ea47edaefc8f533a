"""Which variable of a file holds the gains, and along which axis. Nothing is guessed."""

from instances.diagnostics import InputError, shown, unknown
from instances.files.arrays.variables import Entry, Unusable, Variable
from instances.files.tables.headers import OPTIONAL_ROLES, meaning
from instances.problem import checked_count

_MOST_LISTED = 10
_COLUMN_ROLES = ("index", "center", *OPTIONAL_ROLES)


def role_and_unit(variable: Variable) -> tuple[str, str]:
    """What a variable's name would say as a table's heading; empty where it says nothing."""
    found = meaning(variable.name.rpartition(".")[2])
    return ("", "") if found is None else found


def is_column(variable: Variable) -> bool:
    """Whether a variable has the name and the form of the indexes, centres, limits or noise."""
    role, _ = role_and_unit(variable)
    has_form = variable.is_vector or role in OPTIONAL_ROLES  # which may differ between draws
    return role in _COLUMN_ROLES and has_form and not variable.is_complex


def chosen_variable(entries: list[Entry], name: object) -> Variable:
    """The variable of that name, or else the only one that can be meant."""
    if name is not None:
        return _variable_named(entries, name)
    variables = [entry for entry in entries if isinstance(entry, Variable)]
    candidates = _candidates(variables)
    if len(candidates) == 1:
        return candidates[0]
    if candidates:
        titles = [each.title for each in candidates[:_MOST_LISTED]]
        if len(candidates) > _MOST_LISTED:
            titles.append("...")
        raise InputError(
            f"several variables could hold the gains: {', '.join(titles)}; "
            "name one with variable (--variable)"
        )
    unusable = [entry.sentence for entry in entries if isinstance(entry, Unusable)]
    if unusable:
        raise InputError("; and ".join(unusable[:3]))
    if len(variables) == 1:
        return variables[0]
    raise InputError("the file holds no array of gains; save one")


def _candidates(variables: list[Variable]) -> list[Variable]:
    arrays = [each for each in variables if each.size > 1 and not is_column(each)]
    named_as_gains = [each for each in variables if role_and_unit(each)[0] in ("gain", "loss")]
    with_unit = [each for each in named_as_gains if role_and_unit(each)[1] and each in arrays]
    if with_unit:  # as in a table, whose other columns go unread
        return [each for each in arrays if each.is_complex or each in with_unit]
    return arrays


def _variable_named(entries: list[Entry], name: object) -> Variable:
    if not isinstance(name, str):
        raise InputError(f"variable must be a name, not {shown(name)}")
    names = [entry.name for entry in entries if entry.name]
    if not names:
        raise InputError("the file holds no named variables; leave variable (--variable) out")
    for entry in entries:
        if entry.name != name:
            continue
        if isinstance(entry, Unusable):
            raise InputError(entry.sentence)
        return entry
    raise InputError(unknown("variable", name, names, most=_MOST_LISTED))


def chosen_axis(gains: Variable, columns: list[Variable], given: object) -> int:
    """The axis of the channels: as given, the only long one, or the one as long as the centres."""
    shape = gains.shape if gains.shape else (1,)
    if given is not None:
        with_sign = checked_count("channel_axis", given, len(shape) - 1, least=-len(shape))
        return with_sign % len(shape)
    long_axes = [axis for axis, length in enumerate(shape) if length > 1]
    if len(long_axes) <= 1:
        return long_axes[0] if long_axes else 0
    center_counts = {each.size for each in columns if role_and_unit(each)[0] == "center"}
    matching = [axis for axis in long_axes if shape[axis] in center_counts]
    if len(matching) == 1:
        return matching[0]
    choices = [
        f"{axis} for {gains.size // shape[axis]:,} draws of {shape[axis]:,} channels"
        for axis in long_axes
    ]
    raise InputError(
        f"the channels could lie along more than one axis of {gains.title}; "
        f"give channel_axis (--channel-axis) as {', or '.join(choices)}"
    )
