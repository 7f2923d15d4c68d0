"""report.html in Chromium."""

import pytest

from cspbench.report import html
from tests.report.browser import chromium
from tests.report.folders import NAMES, make_folder, random_rows

LINES = "#{} .mark-line path"


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def report(folder, tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "report.html"
    html.write_report(folder, path)
    return path


@pytest.fixture
def page(browser, report):
    browser.open(report)
    yield browser
    assert browser.console() == []
    assert browser.requests() == [report.as_uri()]


def test_charts_are_drawn_and_names_stay_text(page):
    assert page.texts("h1") == ["<img src=x> & co"]
    assert page.texts(".outcome.fails") == ["fails"]
    assert page.texts("#cactus .role-legend-label text") == [*NAMES, "virtual best"]
    lines = {"cactus": 5, "profile": 4, "sweep-2-rb-tightness": 4}
    assert {chart: len(page.texts(LINES.format(chart))) for chart in lines} == lines
    assert page.texts(LINES.format("nodes"))
    assert len(page.texts("#scatter .mark-symbol.role-mark path")) > 50

    page.click("#scatter select[name=up] option:nth-child(3)")
    assert "a_b & 100%, PAR2 (s)" in page.texts("#scatter .role-axis-title text")
    page.click("#sweep-2-rb-tightness select[name=measure] option:nth-child(3)")
    assert "Nodes" in page.texts("#sweep-2-rb-tightness .role-axis-title text")

    page.run(
        """document.querySelector('#scatter .mark-symbol.role-mark path')
        .dispatchEvent(new PointerEvent('pointermove', {bubbles: true}))"""
    )
    assert "geom/25-0.2" in page.texts("#vg-tooltip-element")[0]


def test_the_runs_can_be_filtered_and_sorted(page, rows):
    page.type("#runs input", "<script> GEOM unsat")
    wanted = [
        row
        for row in rows
        if (row["algorithm"], row["status"]) == (NAMES[1], "unsat") and "geom" in row["instance"]
    ]
    assert page.texts("#runs td:nth-child(3)") == [NAMES[1]] * len(wanted)
    page.click("#runs th:nth-child(7) button")
    nodes = [f"{count:,}" for count in sorted(row["nodes"] for row in wanted)]
    assert page.texts("#runs td:nth-child(7)") == nodes
    page.click("#runs select[name=status] option[value=timeout]")
    assert page.texts("#runs td") == []


def test_twenty_algorithms_look_different_and_a_sample_says_so(browser, tmp_path, monkeypatch):
    monkeypatch.setattr(html, "MOST_RUNS", 500)
    make_folder(tmp_path, random_rows([f"a{k}" for k in range(20)], count=1, faults=0))
    html.write_report(tmp_path, tmp_path / "report.html")
    browser.open(tmp_path / "report.html")
    styles = browser.run(
        """return [...document.querySelectorAll(arguments[0])]
        .map(line => line.getAttribute('stroke') + line.getAttribute('stroke-dasharray'))""",
        LINES.format("profile"),
    )
    assert len(set(styles)) == 20
    assert "500 of the 600 runs" in browser.texts("#runs p.note")[0]
    assert browser.console() == []
