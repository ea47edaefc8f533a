"""Which stored rows a run reuses. The others are set aside: they stay, but no suite names them.

We cannot see what a user's code depends on, such as a model's weights. Its rows are therefore
reused only if the user asks to resume.
"""

from collections.abc import Callable, Collection, Mapping

from benchmarks.methods import Setup
from benchmarks.store import Store
from benchmarks.wording import listed
from instances import InputError

_IS_CUT_SHORT = """
SELECT count(status) > 0 AND count(status) < (SELECT repeats FROM suite) * count(DISTINCT instance)
FROM (SELECT DISTINCT instance, setup FROM pairs WHERE setup = :setup) LEFT JOIN (
    SELECT instance, setup, status FROM results WHERE repeat < (SELECT repeats FROM suite)
) USING (instance, setup)
"""
_VERSIONS = """
SELECT id, versions FROM environments WHERE id IN (SELECT environment FROM results WHERE setup = ?)
"""
_COPY_SETUP = """
INSERT INTO setups
SELECT NULL, key || '-' || (SELECT max(id) + 1 FROM setups), method, options, time_limit,
    memory_limit_mb
FROM setups WHERE id = ?
"""
_SET_ASIDE = "UPDATE results SET setup = ? WHERE setup = ? AND environment = ?"

IsCurrent = Callable[[Setup, str], bool]
"""Whether a built-in method would now run with some versions."""


def set_stale_aside(
    store: Store,
    setups: Mapping[str, Setup],
    redone: Collection[str],
    is_current: IsCurrent,
    *,
    resume: bool,
) -> None:
    """Before a suite with these setups by label is planned, and within that transaction."""
    cut_short = []
    redone_keys = {setups[label].key for label in redone}
    for label, setup in setups.items():
        row = store.execute("SELECT id, method FROM setups WHERE key = ?", [setup.key]).fetchone()
        if row is None:
            continue
        setup_id, stored_name = row
        versions = dict(store.execute(_VERSIONS, [setup_id]))
        if setup.key in redone_keys:
            stale = list(versions)
        elif resume:  # a copy of a file in another folder has the same key, but other data
            names = [each.method for each in setups.values() if each.key == setup.key]
            stale = [] if stored_name in names else list(versions)
        elif setup.users_code is None:
            stale = [key for key, own in versions.items() if not is_current(setup, own)]
        else:
            stale = list(versions)
            if store.execute(_IS_CUT_SHORT, {"setup": setup_id}).fetchone()[0]:
                cut_short.append(label)
        if stale:
            copy = store.execute(_COPY_SETUP, [setup_id]).lastrowid
            store.executemany(_SET_ASIDE, [(copy, setup_id, each) for each in stale])
        if len(stale) == len(versions):
            store.execute("UPDATE setups SET method = ? WHERE id = ?", [setup.method, setup_id])
    if cut_short:
        raise InputError(
            f"the last run of {listed(cut_short)} was cut short; give resume=True (--resume) to go "
            "on with it, if neither its code nor its data has changed, or else start it again with "
            f"redo (--redo {cut_short[0]})"
        )
