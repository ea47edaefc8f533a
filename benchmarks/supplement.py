"""A run's instances, certificates and schedules with their checker, as one archive for a paper."""

import json
import os
import tempfile
import time
import zipfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import minlp
from benchmarks.store import named_rows, reading
from benchmarks.store.packing import Record, record_in, restored, unpacked_instance
from benchmarks.wording import counted, slug
from instances import InputError, Instance, library
from instances.diagnostics import Listener, Note, Progress, listening, tell
from instances.files import to_json, writing
from instances.judging import describe_front_ends
from instances.problem import checked_seconds, refusal
from minlp.certificates import CERTIFIED, archive_scripts

_MEMBERS = """
SELECT members.id, name, content FROM members JOIN instances ON instances.id = instance
WHERE members.id > ? ORDER BY members.id LIMIT 1
"""
_RUNS = f"""
WITH RECURSIVE repeats(repeat) AS (
    SELECT 0 UNION ALL SELECT repeat + 1 FROM repeats WHERE repeat + 1 < (SELECT repeats FROM suite)
)
SELECT "group", label, method, repeats.repeat, {", ".join(Record._fields)}
FROM pairs
JOIN repeats
JOIN members ON members.id = member
JOIN points ON points.id = point
JOIN lineup ON lineup.id = entry
JOIN setups ON setups.id = pairs.setup
LEFT JOIN results ON (results.instance, results.setup) = (pairs.instance, pairs.setup)
    AND results.repeat = repeats.repeat
WHERE member = ? AND (skipped IS NULL OR status IS NOT NULL) ORDER BY entry, repeats.repeat
"""
_README = """\
This archive has {count}, each as NAME.json with its certificate NAME.cert.
NAME.runs has the schedules that the study's methods gave, if it ran any.
To check them all, with Python 3.11 or later and nothing else:

    python -I -S verify.py instances

For each instance it prints a lower and an upper bound on the least system power in mW, or that the
instance is infeasible, and the gap of each run as a fraction. It ends with each heuristic's mean
gap and a closing line. It exits with 0 only if every certificate and every schedule holds. Each
instance file has its name in the study under "name". instances/missing.txt says what the archive
lacks of the study, and is empty if that is nothing.
"""

_WithRuns = tuple[Instance, list[dict[str, Any]]]


class _InstancesDone(Progress):
    """Progress that counts instances."""

    def __str__(self) -> str:
        return super().__str__().replace("solves", "instances")


def certify(
    folder: str | os.PathLike[str],
    archive: str | os.PathLike[str],
    *,
    time_limit: float | None = None,
    overwrite: bool = False,
    progress: Listener | bool | None = None,
) -> dict[str, minlp.Proof | None]:
    """Write a zip archive that lets anyone check a run's optima, and its methods' gaps to them.

    Args:
        folder: The `out` folder of a run, `library`, or a pattern such as `lib1-uhf-*`.
        archive: The file to write.
        time_limit: The most seconds for each instance; by default there is no limit.
        overwrite: Whether to replace a file that exists.
        progress: True for a bar, which a notebook shows by default, or a function that gets `(done,
            total, seconds_left)` as one named tuple.

    Returns:
        What is proved for each instance, by its name. None stands for one without a certificate,
        which the archive's README lists with the reason. The archive of a run that is not finished
        says so, and gives a warning.
    """
    checked_seconds(time_limit)
    total, links = _to_certify(folder)
    started = time.perf_counter()
    proofs: dict[str, minlp.Proof | None] = {}
    failures = []
    stems: Counter[str] = Counter()
    planned = 0
    finished = 0
    structures = set()
    with (
        listening(progress) as listener,
        writing(Path(archive), overwrite=overwrite) as draft,
        zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as files,
        tempfile.TemporaryDirectory() as scratch,
    ):
        certificate = Path(scratch, "certificate")
        for done, (instance, runs) in enumerate(links, 1):
            structures.add(instance.structure)
            planned += len(runs)
            finished += sum(run["finished"] for run in runs)
            try:
                proof = minlp.certify(instance, certificate, time_limit=time_limit, overwrite=True)
            except (minlp.NotProvedError, InputError) as error:
                proofs[instance.name] = None
                failures.append(f"- {instance.name}: {error}\n")
            else:
                proofs[instance.name] = proof
                stem = _unique_stem(instance.name, stems)
                files.writestr(f"instances/{stem}.json", to_json(instance))
                files.writestr(f"instances/{stem}.cert", certificate.read_bytes())
                if runs:
                    files.writestr(f"instances/{stem}.runs", json.dumps(runs))
            seconds_left = (time.perf_counter() - started) * (total - done) / done
            listener(_InstancesDone(done=done, total=total, seconds_left=seconds_left))
        if reason := refusal("certify", CERTIFIED, structures):
            raise InputError(reason)
        for name, source in archive_scripts().items():
            files.writestr(name, source)
        lacks = _unfinished(finished, planned) + _uncertified(stems.total(), total)
        files.writestr("instances/missing.txt", lacks)
        files.writestr("README.txt", _readme(stems.total(), lacks, failures))
    if finished < planned:
        way_out = "Run the suite again, and then make the archive anew."
        tell(Note(f"{_unfinished(finished, planned).strip()} {way_out}"))
    return proofs


def library_names(source: str | os.PathLike[str]) -> list[str]:
    """The library's instances that a source stands for; none if a file or a run has its name."""
    if not isinstance(source, str):
        return []
    names = library.matching(source)
    if names and (Path(source).is_file() or Path(source, "store.sqlite").exists()):
        return []
    return names


def _to_certify(folder: str | os.PathLike[str]) -> tuple[int, Iterator[_WithRuns]]:
    if names := library_names(folder):
        return len(names), ((library.drawn(name, {}), []) for name in names)
    with reading(folder) as store:
        (total,) = store.execute("SELECT count(*) FROM members").fetchone()
    return total, _instances_of(folder)


def _instances_of(folder: str | os.PathLike[str]) -> Iterator[_WithRuns]:
    """Read one at a time, so that a long job never keeps a run from writing to the store."""
    member = 0
    while True:
        with reading(folder) as store:
            row = store.execute(_MEMBERS, [member]).fetchone()
            if row is None:
                return
            member, name, content = row
            runs = [_run_in_json(run) for run in named_rows(store, _RUNS, [member])]
        yield unpacked_instance(content, name), runs


def _run_in_json(row: dict[str, Any]) -> dict[str, Any]:
    run = {"group": row["group"], "method": row["label"], "repeat": row["repeat"]}
    run["exact"] = row["method"] in minlp.METHODS
    record = record_in(row)
    if not record.status:
        return run | {"finished": False, "timed_out": False, "front_ends": []}
    result = restored(record, row["label"], {})
    return run | {
        "finished": True,
        "timed_out": result.timed_out,
        "front_ends": describe_front_ends(result.schedule),
    }


def _unique_stem(name: str, stems: Counter[str]) -> str:
    stem = slug(name)
    if not stem:
        stem = "link"
    stems[stem] += 1
    return stem if stems[stem] == 1 else f"{stem}_{stems[stem]}"


def _unfinished(finished: int, planned: int) -> str:
    if finished == planned:
        return ""
    return f"The study is not finished: it has {finished:,} of {planned:,} runs.\n"


def _uncertified(certified: int, total: int) -> str:
    if certified == total:
        return ""
    return f"Only {certified:,} of {total:,} instances have a certificate, and count here.\n"


def _readme(count: int, lacks: str, failures: list[str]) -> str:
    text = _README.format(count=counted(count, "instance"))
    if lacks:
        text += f"\nTHIS ARCHIVE IS INCOMPLETE.\n{lacks}"
    if failures:
        text += "\nThese instances of the study have no certificate, and are not here:\n\n"
    return text + "".join(failures)
