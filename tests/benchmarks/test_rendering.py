"""Rendering a report's figures: once each, and alike in whichever process."""

import threading
from unittest import mock

import pytest
from matplotlib.layout_engine import ConstrainedLayoutEngine

from benchmarks.reports.figures import rendering
from benchmarks.reports.figures.chart import chart
from benchmarks.reports.figures.gap import draw_gap_distribution
from benchmarks.reports.figures.style import line_styles, render
from minlp.isolation import Child
from tests.benchmarks.made_up_runs import made_up_rows


def figures(count):
    powers = [{"a": [[100], [400 + 100 * each]]} for each in range(count)]
    return [chart(draw_gap_distribution, made_up_rows(own), line_styles(own))[1] for own in powers]


def render_all(count):
    with rendering.child_for(count) as child:
        return rendering.render_all(figures(count), child)


@pytest.fixture(scope="module")
def rendered_here():
    return [render(figure) for figure in figures(3)]


@pytest.fixture
def children(monkeypatch):
    """The children started, on two cores and from three figures up."""
    started = []

    def start(module, piped):
        started.append(Child(module, piped=piped))
        return started[-1]

    monkeypatch.setattr(rendering, "Child", start)
    monkeypatch.setattr(rendering, "default_jobs", lambda: 2)
    monkeypatch.setattr(rendering, "_MIN_FIGURES_TO_SHARE", 3)
    return started


def test_a_figure_is_laid_out_once_and_drawn_once_for_each_file():
    (figure,) = figures(1)
    draws = []
    figure.canvas.mpl_connect("draw_event", draws.append)
    execute = ConstrainedLayoutEngine.execute
    with mock.patch.object(
        ConstrainedLayoutEngine, "execute", autospec=True, side_effect=execute
    ) as layout:
        render(figure)
    assert layout.call_count == 1
    assert len(draws) == 2


def test_a_chart_has_just_the_minor_ticks_in_view():
    (axes,) = figures(1)[0].axes  # which end at 360
    expected = [*range(2, 10), *range(20, 100, 10), 200, 300]
    assert list(axes.xaxis.get_minorticklocs()) == expected


def test_a_child_gives_the_same_bytes_and_is_gone_afterwards(children, rendered_here):
    with mock.patch.object(rendering, "render", wraps=render) as here:
        assert render_all(3) == rendered_here
    assert here.call_count < 3
    (child,) = children
    assert child.has_ended()
    assert not child.folder.exists()


def test_few_figures_or_one_core_start_no_child(children, rendered_here, monkeypatch):
    assert render_all(2) == rendered_here[:2]
    monkeypatch.setattr(rendering, "default_jobs", lambda: 1)
    assert render_all(3) == rendered_here
    assert not children


@pytest.mark.parametrize(
    "start",
    [lambda _, piped: Child("no_such_module", piped=piped), mock.Mock(side_effect=OSError)],
    ids=["dies", "cannot start"],
)
@pytest.mark.usefixtures("children")
def test_no_figure_is_lost_with_the_child(start, rendered_here, monkeypatch):
    monkeypatch.setattr(rendering, "Child", start)
    assert render_all(3) == rendered_here


@pytest.mark.usefixtures("children")
def test_a_figure_that_cannot_be_pickled_is_rendered_here(rendered_here):
    unpicklable = figures(3)
    for figure in unpicklable:
        figure.lock = threading.Lock()
    with rendering.child_for(3) as child:
        assert rendering.render_all(unpicklable, child) == rendered_here


def test_ctrl_c_ends_the_child(children, monkeypatch):
    monkeypatch.setattr(rendering, "render", mock.Mock(side_effect=KeyboardInterrupt))
    with pytest.raises(KeyboardInterrupt):
        render_all(3)
    (child,) = children
    assert child.has_ended()
    assert not child.folder.exists()
