"""The real command, in a process of its own."""

import json

import pytest

import benchmarks
import instances
import minlp
from tests.benchmarks.studies import write_suite
from tests.support import LARGE_ANSWERS, MEASURED, WIFI_WIDTHS, needs_measured, slow, spanbench

pytestmark = pytest.mark.usefixtures("here")


def test_solve_prints_what_to_dict_holds(cambridge):
    printed = json.loads(
        spanbench("solve", "cambridge", "--demand", 150, "--front-ends", 3, "--json").stdout
    )
    expected = minlp.solve(cambridge.replace(demand_mbps=150, front_ends=3)).to_dict()
    untimed = dict.fromkeys(["solve_seconds", "cpu_seconds"])
    assert printed | untimed == expected | untimed
    assert printed["system_power_mw"] == printed["transmit_power_mw"] + printed["circuit_power_mw"]


def test_solve_shows_the_schedule_and_draws_it(here):
    shown = spanbench("solve", "cambridge", "--plot", "a.png").stdout
    assert all(
        part in shown for part in ("optimal", "542 to 560", "695.0 transmit + 784.9 circuit")
    )
    assert (here / "a.png").read_bytes().startswith(b"\x89PNG")
    assert "already exists" in spanbench("compare", "cambridge", "--plot", "a.png", code=2).stderr


def test_a_solvers_chatter_stays_out_of_the_json_and_its_options_are_recorded():
    done = spanbench(
        "solve", "cambridge", "-m", "scip-tight", "--option", "limits/gap=1e-7", "--json", "--log"
    )
    assert json.loads(done.stdout)["options"]["limits/gap"] == 1e-7
    assert "SCIP Status" in done.stderr


def test_without_a_schedule_the_exit_code_is_one():
    assert "carries at most" in spanbench("solve", "los-angeles-ca", code=1).stdout


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("solve cambrige", "did you mean 'cambridge'"),
        ("solve cambridge --method gredy", "did you mean 'greedy'"),
        ("solve cambridge --demand nan", "demand_mbps must be"),
        ("solve bangor-me --method enumerate", "use the method 'exact'"),
        ("solve .", "folder"),
        ("run papr", "did you mean 'paper'"),
        ("report nowhere", "holds no results"),
        ("generate tv-band --set seed=3", "unknown tv-band parameter"),
    ],
)
def test_bad_input_gets_one_line_and_exit_code_two(words, message, here):
    done = spanbench(*words.split(), code=2)
    assert message in done.stderr
    assert (done.stdout, done.stderr.count("\n"), list(here.iterdir())) == ("", 1, [])


def test_compare_shows_gaps_and_goes_on_past_a_missing_solver(monkeypatch):
    monkeypatch.setenv("SPANBENCH_COUENNE", "nowhere")
    write_suite([])
    shown = spanbench(
        "compare", "cambridge", "-m", "exact,mc-mr,couenne", "-m", "mine.py:best"
    ).stdout
    assert (
        next(line for line in shown.splitlines() if line.startswith("mc-mr")).split()[5] == "11.85"
    )
    assert "couenne: SPANBENCH_COUENNE is 'nowhere'" in shown
    assert "mine.py:best" in shown
    assert "chatter" not in shown


def test_compare_gives_the_gap_to_the_optimum_though_exact_is_not_listed():
    shown = spanbench("compare", "cambridge", "-m", "mc-mr").stdout
    assert " 11.85 " in shown
    assert "exact" not in shown


def test_a_users_method_is_held_to_the_time_limit_outside_suites_too(cambridge, no_process_left):
    write_suite([])
    assert benchmarks.solve(cambridge, "mine.py:hangs", time_limit=0.1).timed_out


def test_generate_writes_the_seeded_instances():
    spanbench(
        "generate",
        "tv-band",
        "--seeds",
        2,
        "--channels",
        5,
        "--set",
        "plan=europe",
        "--k-pa",
        3,
        "--out",
        "links",
    )
    assert instances.load("links/tv-band-1.json") == instances.generate(
        "tv-band", 1, channels=5, plan="europe", k_pa=3
    )


def test_a_table_is_saved_as_an_instance_file(here):
    (here / "a.csv").write_text("Index;Gain (dB)\n1;-103,5\n")
    spanbench("convert", "a.csv", "a.json", "--demand", 20, "--front-ends", 1, "--width", 8)
    link = instances.load("a.csv", demand_mbps=20, front_ends=1, channel_width_mhz=8)
    assert instances.load("a.json") == link


@slow
@needs_measured
@pytest.mark.parametrize("name", [name for name in LARGE_ANSWERS if "wifi" in name])
def test_the_measured_wifi_tables_give_the_reference_values(name):
    table, _, demand = name.rpartition("-")
    link = [
        "--demand",
        demand,
        "--front-ends",
        2 if demand == "50" else 4,
        "--width",
        WIFI_WIDTHS[table],
    ]
    done = spanbench("compare", MEASURED / f"{table}.csv", *link, "-m", "exact,greedy", "--json")
    found = [result["system_power_mw"] for result in json.loads(done.stdout)]
    assert found == pytest.approx(list(LARGE_ANSWERS[name].values()), rel=1e-8)


def test_list_shows_methods_solvers_suites_and_instances():
    shown = spanbench("list").stdout
    assert all(
        word in shown for word in ("couenne-tight", "PySCIPOpt", "scaling", "ofdm", "elko-nv")
    )


def test_the_help_groups_commands_and_flags_and_cuts_off_no_summary():
    printed = spanbench("--help").stdout.partition("One link:")[2]
    assert "Proofs:\n  certify" in printed
    assert "..." not in printed
    of_solve = spanbench("solve", "--help").stdout
    sections = [line for line in of_solve.splitlines() if line.endswith(":")]
    assert sections[:4] == ["Arguments:", "Options:", "The link:", "Its front ends:"]
    assert "--max-span" in of_solve.partition("Its limits:")[2].partition("\n\n")[0]
