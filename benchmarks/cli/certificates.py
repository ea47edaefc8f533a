"""`certify` and `verify`: proofs that anyone can check."""

import json
import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import benchmarks
import instances
from benchmarks.cli.arguments import Json, Overwrite, Settings, TimeLimit, with_settings
from benchmarks.wording import counted

if TYPE_CHECKING:
    from minlp import Proof

_NOT_PROVED = 1


@with_settings
def certify(
    source: Annotated[
        str,
        typer.Argument(metavar="INSTANCE|FOLDER", help="An instance, a run's folder or `library`."),
    ],
    settings: Settings,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="[default: NAME.cert, or [FOLDER/]certificates.zip]"),
    ] = None,
    time_limit: TimeLimit = None,
    overwrite: Overwrite = False,
) -> None:
    """Write a proof of an optimum, or an archive of a run's."""
    import minlp

    if archive := _default_archive(source):
        if settings:
            raise typer.BadParameter(
                "the instances of a run or the library are certified as they are, without settings"
            )
        _certify_all(source, archive if out is None else out, time_limit, overwrite)
        return
    instance = instances.load(source, **settings)
    if out is None:
        out = Path(f"{Path(source).stem}.cert")
    try:
        proof = minlp.certify(instance, out, time_limit=time_limit, overwrite=overwrite)
    except minlp.NotProvedError as error:
        print(f"no certificate: {error}", file=sys.stderr)
        raise typer.Exit(_NOT_PROVED) from None
    print(f"{_in_words(proof)}\nWrote {out}")
    if not _is_plain_file(source, settings):
        print("A referee needs the instance as a file too: `spanbench convert` writes it.")


def _default_archive(source: str) -> Path | None:
    """Where the certificates of a run or of the library go. None if the source is one instance."""
    from benchmarks.supplement import library_names
    from instances.families import built_in_names

    names = library_names(source)
    if names == [source]:
        return None
    if names:
        return Path("certificates.zip")
    is_run = Path(source, "store.sqlite").exists()
    if is_run or (Path(source).is_dir() and source not in built_in_names()):
        return Path(source, "certificates.zip")
    return None


def _certify_all(source: str, out: Path, time_limit: float | None, overwrite: bool) -> None:
    proofs = benchmarks.certify(
        source, out, time_limit=time_limit, overwrite=overwrite, progress=True
    )
    proved = [proof for proof in proofs.values() if proof is not None]
    optimal = len([proof for proof in proved if proof.optimal])
    infeasible = len([proof for proof in proved if proof.infeasible])
    wider = len(proved) - optimal - infeasible
    print(f"Wrote {out}, with {counted(len(proved), 'certificate')}: ", end="")
    print(f"{optimal:,} optimal, {infeasible:,} infeasible, {wider:,} wider")
    if len(proved) < len(proofs):
        lacking = counted(len(proofs) - len(proved), "instance")
        print(f"no certificate for {lacking}; its README.txt says why", file=sys.stderr)
        raise typer.Exit(_NOT_PROVED)


@with_settings
def verify(
    settings: Settings,
    source: Annotated[
        str | None, typer.Argument(metavar="INSTANCE", help="The instance that was certified.")
    ] = None,
    certificate: Annotated[Path | None, typer.Argument(metavar="CERTIFICATE")] = None,
    as_json: Json = False,
    script: Annotated[
        bool, typer.Option("--script", help="Print the checker, which needs only Python.")
    ] = False,
) -> None:
    """Check a certificate.

    The exit code is 0 if it holds, 1 if not, and 2 for bad input.
    """
    import minlp
    from minlp.certificates import checker_source

    if script:
        print(checker_source(), end="")
        return
    if source is None or certificate is None:
        raise typer.BadParameter("give an instance and its certificate, or --script")
    link = source if _is_plain_file(source, settings) else instances.load(source, **settings)
    try:
        proof = minlp.verify(link, certificate)
    except minlp.NotProvedError as error:
        print(f"not proved: {error}", file=sys.stderr)
        raise typer.Exit(_NOT_PROVED) from None
    if as_json:
        print(json.dumps(asdict(proof)))
    else:
        print(_in_words(proof))


def _is_plain_file(source: str, settings: Settings) -> bool:
    """Whether the checker can read the instance for itself."""
    return not settings and Path(source).suffix.lower() == ".json"


def _in_words(proof: "Proof") -> str:
    if proof.infeasible:
        return "Proved infeasible: no schedule carries the demand within the limits."
    bounds = f"{proof.lower_bound_mw!r} and {proof.upper_bound_mw!r} mW"
    if proof.optimal:
        return f"Proved optimal to 1e-8: the least system power lies between {bounds}."
    return f"Bounds proved, but no optimum: the least system power lies between {bounds}."
