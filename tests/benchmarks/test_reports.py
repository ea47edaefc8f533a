import csv
import html
import os
import re
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import benchmarks
import greedy
import minlp
from benchmarks.cli import app
from benchmarks.reports.formats.csv_file import write_csv
from instances import InputError, generate
from tests.benchmarks.studies import AWKWARD, page_without_figures, query, write_suite
from tests.support import slow, spanbench


def find_chromium():
    for name in ("chromium", "chromium-browser"):
        if path := shutil.which(name):
            return path
    return None


def has_latex():
    if not all(shutil.which(program) for program in ("pdflatex", "kpsewhich", "pdftotext")):
        return False
    return subprocess.run(["kpsewhich", "IEEEtran.cls"], capture_output=True).returncode == 0


CHROMIUM = find_chromium()
IEEE = (
    r"\documentclass[conference]{IEEEtran}\usepackage{booktabs,graphicx}"
    r"\begin{document}%s\end{document}"
)


def names(folder):
    return sorted(path.name for path in Path(folder).iterdir())


@slow
def test_run_ends_with_a_report_that_holds_what_applies(here):
    table = 'family = "tv-band"\nchannels = [4, 6]\ndemand_mbps = [50, 100]\nseeds = 4'
    done = spanbench(
        "run",
        write_suite(["greedy", "exact", "enumerate"], table=table),
        "--out",
        "out",
        "--jobs",
        2,
    )
    assert "48 of 48 solves" in done.stderr
    assert all(part in done.stdout for part in ("Optimality gap", "2 jobs ran side by side"))
    assert "Exact methods" not in done.stdout
    assert "<code>time-vs-size</code> needs" in Path("out/report.html").read_text("utf-8")
    figures = [
        "gap-distribution",
        "gap-vs-channels",
        "gap-vs-demand-mbps",
        "performance-profile",
        "power-split",
        "power-vs-demand",
        "spectrum",
    ]
    assert names("out/figures") == [f"{name}.{kind}" for name in figures for kind in ("pdf", "png")]
    rows = pd.read_csv("out/results.csv").set_index(["instance", "method"])
    link = generate("tv-band", 3, channels=6, demand_mbps=100)
    gap = greedy.solve(link).system_power_mw / minlp.solve(link).system_power_mw - 1
    assert rows["gap"]["tv-band-m6-r100-s3", "greedy"] == pytest.approx(gap)

    done = CliRunner().invoke(app, "report out --by channels --shift 10 --all")
    assert done.exit_code == 0
    assert "Exact methods" in done.stdout
    assert "time-vs-size.pdf" in names("out/figures")
    in_python = benchmarks.tables("out", by="channels", shift=10)
    for name in ("power", "gap", "solvers", "times"):
        pd.testing.assert_frame_equal(
            pd.read_csv(f"out/tables/{name}.csv"), in_python[name], check_dtype=False
        )
    assert list(in_python["gap"]["channels"]) == [4, 6]
    with pytest.raises(InputError, match="did you mean 'channels'"):
        benchmarks.tables("out", by="chanels")


@pytest.fixture(scope="module")
def one_link(tmp_path_factory):
    folder = tmp_path_factory.mktemp("one-link")
    suite = {"methods": ["greedy", "exact", "mc-mr"], "instances": [{"builtin": "cambridge"}]}
    benchmarks.run(suite, folder, jobs=1)
    return folder


@pytest.fixture
def out(one_link, here):
    """A run on one link, as the folder `out`."""
    shutil.copytree(one_link, "out")


def test_a_new_report_drops_its_stale_files_and_keeps_the_users(out):
    page_without_figures()
    Path("out/tables/power.tex").write_text("my edits")
    Path("out/tables/notes.txt").write_text("my notes")
    benchmarks.run({"methods": "exact", "instances": [{"builtin": "cambridge"}]}, "out", jobs=1)
    assert "Optimality gap" not in page_without_figures()
    assert not [name for name in names("out/tables") if name.startswith("gap")]
    assert Path("out/tables/power.edited-1.tex").read_text() == "my edits"
    assert Path("out/tables/notes.txt").read_text() == "my notes"


def test_a_gap_against_an_unproved_reference_is_a_marked_range(out):
    query("UPDATE results SET status = 'feasible', lower_bound_mw = 1000 WHERE status = 'optimal'")
    benchmarks.report("out")
    markdown = Path("out/tables/gap.md").read_text("utf-8")
    assert "11.85–65.52†" in markdown  # 1655.2 over 1479.9 and 1000


def test_a_claim_that_another_methods_schedule_contradicts_never_counts_as_solved(out):
    query(
        "UPDATE results SET circuit_power_mw = 900, lower_bound_mw = 1595 WHERE status = 'optimal'"
    )
    row = benchmarks.results("out").iloc[1]
    assert (row["status"], row["refuted"], row["proved"]) == ("feasible", True, False)
    assert list(benchmarks.tables("out")["solvers"].iloc[0][["solved", "refuted"]]) == [0, 1]
    assert "exact has 1 refuted claim" in page_without_figures()


@pytest.mark.parametrize(
    ("methods", "table", "finding"),
    [
        (["greedy", "exact"], 'builtin = "los-angeles-ca"', "cannot carry the demand"),
        (
            ["mine.py:raises", "enumerate"],
            'family = "ofdm"\nseeds = 11\ndemand_mbps = [1, 2]',
            "22 errors",
        ),
        (["greedy", "mc-mr"], 'family = "cambridge"\nseeds = 11', "above the optimum"),
        (["greedy"], 'family = "cambridge"\nfront_ends = [1, 2]', "saved by more front ends"),
        (["couenne"], 'family = "cambridge"', "ran without couenne"),
    ],
)
@slow
def test_a_study_with_little_to_show_still_gets_its_report(
    here, monkeypatch, methods, table, finding
):
    monkeypatch.setenv("SPANBENCH_COUENNE", "nowhere")
    benchmarks.run(write_suite(methods, table=table), "out", jobs=1)
    assert finding in benchmarks.report("out").read_text()


def test_a_csv_file_is_what_pandas_would_write(here):
    frame = pd.DataFrame(
        {
            "text": ['a "b", c', None, "two\nlines", "é"],
            "power": [0.1 + 0.2, float("nan"), float("inf"), -1e-300],
            "seed": pd.array([2**62 + 1, None, 0, 0], "Int64"),
            "proved": [True, False, True, True],
        }
    )
    frame = pd.concat([frame] * 3000)
    write_csv(frame, here / "rows.csv")
    assert (here / "rows.csv").read_bytes() == frame.to_csv(
        index=False, lineterminator="\n"
    ).encode()


def test_names_stay_text_in_csv_and_markdown(awkward_report):
    for path in [awkward_report / "results.csv", *awkward_report.glob("tables/*.csv")]:
        cells = {cell for row in csv.reader(path.read_text("utf-8").splitlines()) for cell in row}
        assert not [cell for cell in cells if cell.startswith("=")]
        assert AWKWARD[0] in cells
        assert "'=1+1" in cells or path.stem == "groups"  # which names no method
    markdown = (awkward_report / "tables/gap.md").read_text("utf-8")
    assert "<script>" not in markdown
    rows = [line for line in markdown.splitlines() if line.startswith("|")]
    separator_counts = {len(re.findall(r"(?<!\\)\|", row)) for row in rows}
    assert len(separator_counts) == 1


@pytest.mark.skipif(not has_latex(), reason="needs pdflatex, IEEEtran and pdftotext")
def test_the_tables_and_a_figure_compile_in_ieeetran_and_fit(awkward_report, here):
    tables = [path.read_text("ascii") for path in sorted(awkward_report.glob("tables/*.tex"))]
    shutil.copy(awkward_report / "figures/spectrum.pdf", here)
    tables.append(r"\noindent\includegraphics{spectrum}")
    (here / "paper.tex").write_text(
        IEEE % "".join(f"Text.\n\n{table}\\clearpage\n" for table in tables)
    )
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "paper"], capture_output=True, stdin=subprocess.DEVNULL
    )
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0, log[-2000:]
    assert not re.findall(r"Overfull.*|Float too large.*|multiply defined", log)
    printed = subprocess.check_output(["pdftotext", "paper.pdf", "-"], encoding="utf-8")
    assert all(part in printed for part in ("& 100% #1 $x$ {y}", "=1+1", "<script>", "[U+6771]"))


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
def test_the_page_loads_alone_in_a_browser_and_runs_no_name(awkward_report, here):
    probe = "[...document.images].map(image => +(image.naturalWidth > 0)).join('')"
    probe = f"<script>onload = () => document.body.id = {probe}</script>"
    page = (awkward_report / "report.html").read_text("utf-8")
    (here / "report.html").write_text(page + probe, "utf-8")
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        f"--user-data-dir={here / 'profile'}",
        "--dump-dom",
    ]
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    if is_root:
        flags.append("--no-sandbox")
    command = [CHROMIUM, *flags, (here / "report.html").as_uri()]
    dom = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120).stdout
    assert "<title>suite: spanbench report</title>" in dom
    assert re.search(r'<body id="111+">', dom)
    assert all(html.escape(name, quote=False) in dom for name in AWKWARD)
    assert (
        dom.index("Findings") < dom.index("<img") < dom.index("tab:gap") < dom.index("Provenance")
    )
    assert not re.search(r'(src|href)="(?!data:)', page)


def test_exact_methods_that_met_every_group_get_one_profile_over_all(here):
    groups = [
        {"group": "a", "family": "cambridge", "seeds": [0, 1, 2, 3, 4]},
        {"group": "b", "family": "cambridge", "seeds": [5, 6, 7, 8, 9]},
    ]
    benchmarks.run({"methods": ["exact", "enumerate"], "instances": groups}, "out", jobs=1)
    profiles = benchmarks.report("out").parent.glob("figures/performance-profile*.pdf")
    assert [path.name for path in profiles] == ["performance-profile.pdf"]  # each half is too thin
