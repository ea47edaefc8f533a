"""Scores as the study of a run, so that they get its tables and figures from the same code."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import minlp
from benchmarks.privacy import Redactor
from benchmarks.reports.analysis.anytime import add_primal_integrals
from benchmarks.reports.analysis.clusters import draws_of_matrix
from benchmarks.reports.analysis.cross_checks import RESULT_FIELDS, cross_check
from benchmarks.reports.analysis.repeats import summarise_runs
from benchmarks.reports.analysis.study import Study, numbered
from benchmarks.reports.analysis.summaries import as_lines
from benchmarks.running.provenance import environment
from benchmarks.scoring.score import Score, Scorer
from benchmarks.wording import counted, radio_name
from instances import Instance, Result, Status
from instances.draws import Draws, Gains, as_floats
from instances.problem import fields_in_use, value_of, with_gains
from instances.schedules import Burst, from_rows

_OF_DRAWS = ("status", "transmit_power_mw", "circuit_power_mw", "lower_bound_mw", "timed_out")


def study_of(scorer: Scorer, scores: dict[str, Score], notes: list[str]) -> Study:
    """A study with a member for each draw, and a run of each method on it."""
    link = scorer.link
    place = environment()
    redacted = Redactor([place.host], scores).text
    scores = {redacted(label): score for label, score in scores.items()}
    started = pd.Timestamp.now("UTC").strftime("%Y-%m-%d %H:%M")
    environments = numbered(pd.DataFrame([place._asdict() | {"jobs": scorer.jobs}]))
    count = len(scorer.optimum)
    lineup = _lineup(scores, scorer.time_limit)
    member = np.arange(count).repeat(len(scores))
    entry = np.tile(np.arange(len(scores)), count)
    runs = _solves([score.draws for score in scores.values()])
    runs["message"] = _interleaved([score.reason for score in scores.values()])
    runs["message"] = runs["message"].map(redacted)
    runs["solve_seconds"] = np.array([each.seconds_per_draw for each in scores.values()])[entry]
    runs = runs.assign(member=member, entry=entry, repeat=0, run_seed=np.nan, traced=False)
    for key in ("method", "algorithm", "options", "time_limit", "memory_limit_mb", "proves"):
        runs[key] = lineup[key].array.take(entry)
    references = _solves([scorer.optimum]).assign(message="")
    runs = cross_check(runs, references)
    drops = add_primal_integrals(runs, [])

    parameters = _parameters(link)
    names = pd.Series([f"{link.name}-d{draw}" for draw in range(count)])
    runs = runs.assign(**parameters, **as_lines(environments)[0], point=0)
    runs = runs.assign(instance=names.array.take(member), seed=member, library=0)
    runs["draw"] = draws_of_matrix(scorer.gain_db)[member]
    return Study(
        name=link.name,
        description="Draws of its gains, scored all at once.",
        suite_text="",
        repeats=1,
        rows=summarise_runs(runs),
        runs=runs,
        references=references[["content", "status", "message"]],
        drops=drops,
        parameters=[*parameters, "seed"],
        axes={"": []},
        lineup=lineup,
        environments=environments.assign(started=started),
        unfinished=0,
        notes=[redacted(note) for note in notes],
        look_up=partial(_look_up, scorer, scores),
        redacted=redacted,
        is_batch=True,
    )


def _lineup(scores: dict[str, Score], time_limit: float | None) -> pd.DataFrame:
    lineup = pd.DataFrame({"method": list(scores)})
    lineup["algorithm"] = [score.algorithm for score in scores.values()]
    lineup["proves"] = lineup["algorithm"].isin(minlp.METHODS)
    is_ours = ~lineup["algorithm"].isin(["function", "matrix"])
    lineup["time_limit"] = np.where(is_ours, np.nan if time_limit is None else time_limit, np.nan)
    return lineup.assign(options="{}", memory_limit_mb=np.nan, skipped=None)


def _solves(of_methods: list[Draws]) -> pd.DataFrame:
    """A row for each draw and method, with the fields of a stored result."""
    columns = {key: _interleaved([getattr(each, key) for each in of_methods]) for key in _OF_DRAWS}
    columns["content"] = np.arange(len(of_methods[0])).repeat(len(of_methods))
    return pd.DataFrame(columns).assign(refuted=False).reindex(columns=["content", *RESULT_FIELDS])


def _interleaved(arrays: list[Any]) -> Any:
    return np.column_stack(arrays).ravel()


def _parameters(link: Instance) -> dict[str, Any]:
    """What a caption says of the link."""
    parameters = {
        "group": "",
        "source": link.name,
        "channels": link.index.size,
        "front_ends": link.front_ends,
        "demand_mbps": link.demand_mbps,
    }
    if link.has_own_radios:
        parameters["radios"] = ", ".join(radio_name(link, each) for each in range(len(link.radios)))
    if link.mcs is not None:
        parameters |= {"mcs": counted(len(link.mcs), "level"), "mcs_per": link.mcs_per}
    numbers = [field.key for field in fields_in_use(link) if field.flag is not None]
    return parameters | {key: value_of(link, key) for key in numbers}


def _look_up(scorer: Scorer, scores: dict[str, Score], name: str) -> tuple[Instance, list[Result]]:
    """A draw by its name as an instance, with the optimum and each method's result on it."""
    draw = int(name.rpartition("-d")[2])
    gain_db = scorer.gains.by_frequency(as_floats(scorer.gain_db[draw]))
    link = with_gains(scorer.link, gain_db).replace(name=name[-200:])
    optimum = "optimum"
    while optimum in scores:
        optimum = f"true {optimum}"
    of_methods = {optimum: scorer.optimum} | {label: each.draws for label, each in scores.items()}
    return link, [_result(label, scorer.gains, draws, draw) for label, draws in of_methods.items()]


def _result(label: str, gains: Gains, draws: Draws, draw: int) -> Result:
    result = Result(
        method=label, status=Status(draws.status[draw]), timed_out=bool(draws.timed_out[draw])
    )
    owners = gains.by_frequency(draws.front_end[draw])
    duty = [] if draws.duty is None else draws.duty[draw].tolist()
    bursts = {radio: Burst(share, None) for radio, share in enumerate(duty) if share}
    if owners.max() < 0:
        return result
    return replace(
        result,
        schedule=from_rows(gains.link, owners, gains.by_frequency(draws.power_mw[draw]), bursts),
        transmit_power_mw=float(draws.transmit_power_mw[draw]),
        circuit_power_mw=float(draws.circuit_power_mw[draw]),
    )
