"""A run's instances with their certificates and the checker, as one archive for a paper."""

import os
import tempfile
import time
import zipfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import minlp
from benchmarks.store import reading
from benchmarks.store.packing import unpacked_instance
from benchmarks.wording import counted, slug
from instances import InputError, Instance, library
from instances.diagnostics import Listener, Progress, listening
from instances.files import to_json, writing
from instances.problem import checked_seconds
from minlp.certificates import checker_source

_MEMBERS = """
SELECT members.id, name, content FROM members JOIN instances ON instances.id = instance
WHERE members.id > ? ORDER BY members.id LIMIT 1
"""
_README = """\
This archive has {count}, each as NAME.json with its certificate NAME.cert.
To check them all, with Python 3.11 or later and nothing else:

    python -I -S verify.py instances

For each it prints a lower and an upper bound on the least system power in mW, or that the instance
is infeasible. It exits with 0 only if every certificate holds. Each instance file has its name in
the study under "name".
"""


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
    """Write a zip archive that lets anyone check the optima of a run's instances.

    In place of a folder, `library` or a pattern such as `lib1-uhf-*` names those of the library.
    Returns what is proved for each instance by name. It is None for one without a certificate,
    which the archive's README lists with the reason. The time limit is for each instance.
    """
    checked_seconds(time_limit)
    total, links = _to_certify(folder)
    started = time.perf_counter()
    proofs: dict[str, minlp.Proof | None] = {}
    failures = []
    stems: Counter[str] = Counter()
    with (
        listening(progress) as listener,
        writing(Path(archive), overwrite=overwrite) as draft,
        zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as files,
        tempfile.TemporaryDirectory() as scratch,
    ):
        certificate = Path(scratch, "certificate")
        for done, instance in enumerate(links, 1):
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
            seconds_left = (time.perf_counter() - started) * (total - done) / done
            listener(_InstancesDone(done, total, seconds_left))
        files.writestr("verify.py", checker_source())
        files.writestr("README.txt", _readme(stems.total(), failures))
    return proofs


def library_names(source: str | os.PathLike[str]) -> list[str]:
    """The library's instances that a source stands for; none if a file or a run has its name."""
    if not isinstance(source, str):
        return []
    names = library.matching(source)
    if names and (Path(source).is_file() or Path(source, "store.sqlite").exists()):
        return []
    return names


def _to_certify(folder: str | os.PathLike[str]) -> tuple[int, Iterator[Instance]]:
    if names := library_names(folder):
        return len(names), (library.drawn(name, {}) for name in names)
    with reading(folder) as store:
        (total,) = store.execute("SELECT count(*) FROM members").fetchone()
    return total, _instances_of(folder)


def _instances_of(folder: str | os.PathLike[str]) -> Iterator[Instance]:
    """Read one at a time, so that a long job never keeps a run from writing to the store."""
    member = 0
    while True:
        with reading(folder) as store:
            row = store.execute(_MEMBERS, [member]).fetchone()
        if row is None:
            return
        member, name, content = row
        yield unpacked_instance(content, name)


def _unique_stem(name: str, stems: Counter[str]) -> str:
    stem = slug(name)
    if not stem:
        stem = "link"
    stems[stem] += 1
    return stem if stems[stem] == 1 else f"{stem}_{stems[stem]}"


def _readme(count: int, failures: list[str]) -> str:
    text = _README.format(count=counted(count, "instance"))
    if failures:
        text += "\nThese instances of the study have no certificate, and are not here:\n\n"
    return text + "".join(failures)
