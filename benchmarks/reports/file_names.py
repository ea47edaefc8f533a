"""How the files of one group's tables and figures are told from another's."""

from benchmarks.reports.analysis.study import Study
from benchmarks.wording import slug


def group_suffix(study: Study, position: int, group: str) -> str:
    """What a group adds to the name of a file: nothing if it is the only one."""
    if len(study.axes) == 1:
        return ""
    name = slug(group)
    all_names = [slug(each) for each in study.axes]
    if name and all_names.count(name) == 1:
        return f"-{name}"
    return f"-{slug(name, 'group', str(position))}"
