"""What goes to a referee names no folder and no host."""

import socket
import zipfile
from pathlib import Path

import pytest

import benchmarks
from benchmarks.privacy import Redactor
from tests.benchmarks.studies import page_without_figures, query

METHODS = """
def pick(link):
    return [[26, 28]]

def fails(link):
    open(__file__ + ".weights")

def boasts(link):
    raise OSError("no GPU on node7.uni.example")
"""


@pytest.mark.parametrize(
    ("text", "redacted"),
    [
        ("/home/ada/study/mine.py:pick", "mine.py:pick"),
        ("no such file: '/home/ada/My Paper/w.pt'", "no such file: 'w.pt'"),
        (r"C:\Users\Ada Lovelace\mine.py:pick", "mine.py:pick"),
        (r'{"path": "C:\\Users\\ada\\w.pt"}', '{"path": "w.pt"}'),
        ("~/study/mine.py", "mine.py"),
        ("weights=/data/ada/w.pt", "weights=w.pt"),
        ("lost node7.uni.example, then node7.", "lost HOST, then HOST."),
    ],
)
def test_a_path_keeps_its_last_part_and_a_host_nothing(text, redacted):
    assert Redactor(["node7.uni.example"], []).text(text) == redacted


@pytest.mark.parametrize(
    "text", ["6 bit/s/Hz", "limits/gap=1e-6", "a/m.py:f", "1 / 0", "https://x.example/a", "node77"]
)
def test_other_text_stays(text):
    assert Redactor(["node7"], []).text(text) == text


def test_labels_that_differ_only_in_their_folders_stay_apart():
    labels = ["/home/ada/new/m.py:f", "/home/ada/old/m.py:f"]
    assert list(map(Redactor([], labels).text, labels)) == ["folder-1/m.py:f", "folder-2/m.py:f"]


def test_no_file_of_a_report_or_an_archive_has_the_folder_or_the_host(here):
    Path("private_folder").mkdir()
    Path("private_folder/one.py").write_text(METHODS)
    methods = [f"{here}/private_folder/one.py:{name}" for name in ("pick", "fails", "boasts")]
    benchmarks.run({"methods": methods, "instances": [{"builtin": "cambridge"}]}, "out", jobs=1)
    assert query("SELECT DISTINCT host FROM environments") == [(socket.gethostname(),)]
    query("UPDATE environments SET host = 'node7.uni.example'")
    assert "one.py.weights" in page_without_figures()
    benchmarks.certify("out", "blind.zip")
    with zipfile.ZipFile("blind.zip") as archive:
        archive.extractall("out/archive")
    for path in Path("out").rglob("*"):
        if path.is_file() and not path.name.startswith("store.sqlite"):
            text = path.read_text("utf-8")
            assert not any(word in text for word in ("private_folder", here.name, "node7")), path
    assert list(benchmarks.results("out")["machine"]) == [1, 1, 1]
