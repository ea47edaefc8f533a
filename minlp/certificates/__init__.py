"""Certificates: proofs of an optimum or of infeasibility, which `checker.py` replays on its own."""

import os
from dataclasses import dataclass
from pathlib import Path

from instances import InputError, Instance, Result, Status
from instances.diagnostics import shown
from instances.files import refuse_to_replace, to_json, writing
from instances.problem import Structure, checked_seconds, require_instance, require_support
from minlp.certificates import checker
from minlp.certificates.lines import infeasibility_lines, mode_lines, optimality_lines
from minlp.methods import solve

CERTIFIED = (Structure.PAPERS, Structure.MODES, Structure.BURSTS)

_OPTIMAL_GAP = 1e-8
_LEAST_PROVING_SECONDS = 2.0


class NotProvedError(ValueError):
    """A certificate does not prove its claim, or none could be written. The message says why."""


@dataclass(frozen=True)
class Proof:
    """What a certificate has been checked to prove.

    Attributes:
        lower_bound_mw: No schedule draws less than this, in mW. None for an infeasible link.
        upper_bound_mw: The certificate's schedule draws no more than this, in mW.
        infeasible: Whether it proves that there is no schedule.
    """

    lower_bound_mw: float | None
    upper_bound_mw: float | None
    infeasible: bool

    @property
    def optimal(self) -> bool:
        """Whether the bounds are within 1e-8 of each other."""
        if self.lower_bound_mw is None or self.upper_bound_mw is None:
            return False
        return self.upper_bound_mw - self.lower_bound_mw <= _OPTIMAL_GAP * self.upper_bound_mw


def certify(
    instance: Instance,
    path: str | os.PathLike[str],
    *,
    time_limit: float | None = None,
    overwrite: bool = False,
) -> Proof:
    """Solve a link, and write a certificate of its optimum or its infeasibility.

    Args:
        instance: The link.
        path: The file to write.
        time_limit: The most seconds for the solve, after which the bounds are wider. Finding their
            proof may take as long again.
        overwrite: Whether to replace a file that exists.

    Returns:
        What the checker finds that the certificate proves.

    Raises:
        NotProvedError: If no proof was found in time. No file is written then.
    """
    require_instance(instance)
    require_support("certify", CERTIFIED, instance)
    refuse_to_replace(_path(path), overwrite)
    result = solve(instance, time_limit=time_limit)
    lines = _lines(instance, result, max(checked_seconds(time_limit), _LEAST_PROVING_SECONDS))
    with writing(_path(path), overwrite=overwrite) as draft:
        draft.write_text("\n".join(lines) + "\n", encoding="ascii", newline="\n")
        try:
            return verify(instance, draft)
        except (InputError, NotProvedError) as error:
            cause = str(error).removeprefix(f"{draft}: ")
            raise NotProvedError(f"the proof of {instance.name} fails its check: {cause}") from None


def verify(
    instance: Instance | str | os.PathLike[str], certificate: str | os.PathLike[str]
) -> Proof:
    """Check a certificate.

    Args:
        instance: The link, or the path of its instance file.
        certificate: The path of the certificate.

    Returns:
        What the certificate proves.

    Raises:
        NotProvedError: If its proof fails.
        InputError: If a file is malformed.
    """
    if isinstance(instance, Instance):
        require_support("verify", CERTIFIED, instance)
    try:
        if not isinstance(instance, Instance):
            return Proof(**checker.verify_files(_path(instance), _path(certificate)))
        return Proof(**checker.verify(to_json(instance), _path(certificate)))
    except OSError as error:
        raise InputError(f"{certificate} cannot be read: {error.strerror}") from None
    except checker.RefusalError as refusal:
        reason, exit_code = refusal.args
        kind = NotProvedError if exit_code == 1 else InputError
        raise kind(f"{certificate}: {reason}") from None


def checker_source() -> str:
    """The checker as a script: the very code that `verify` runs."""
    return Path(checker.__file__).read_text("utf-8")


def archive_scripts() -> dict[str, str]:
    """The files that check an archive, by name: its one command, and the checker."""
    command = Path(__file__).with_name("gaps.py").read_text("utf-8")
    return {"verify.py": command, "checker.py": checker_source()}


def _lines(instance: Instance, result: Result, seconds: float) -> list[str]:
    is_infeasible = result.status is Status.INFEASIBLE
    if not is_infeasible and (result.schedule is None or not result.lower_bound_mw):
        raise NotProvedError(f"{instance.name} has no schedule and bound yet: {result.message}")
    if instance.structure is not Structure.PAPERS:
        return mode_lines(result.schedule, result.lower_bound_mw)
    if result.schedule is None or result.lower_bound_mw is None:
        lines = infeasibility_lines(instance, seconds)
    else:
        lines = optimality_lines(instance, result.schedule, result.lower_bound_mw, seconds)
    if lines is None:
        raise NotProvedError(f"no proof for {instance.name} was found within the time limit")
    return lines


def _path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a path, not {shown(path)}")
    return Path(path)
