"""The commands `report` and `diff`, as a user runs them."""

import csv
import io
import shutil
import subprocess

import pytest
from lxml import etree, html
from markdown_it import MarkdownIt
from rich.console import Console
from typer.testing import CliRunner

from cspbench.cli import app
from cspbench.report.terminal import print_summary
from cspsolve.errors import InputError
from tests.report.folders import NAMES, ask, make_folder, run

AWKWARD = [*NAMES, "[bold]x[/] | *y* `z`", r'$\bad{ ~^# "--" Ж 约束 é', "1. __proto__"]


def cspbench(*words, exit_code=0):
    result = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
    assert result.exit_code == exit_code, result.output
    return result.stdout


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    rows = [run(f"{f}/1", a, "sat", 1 + k) for f in AWKWARD for k, a in enumerate(AWKWARD)]
    return make_folder(tmp_path_factory.mktemp("awkward"), rows)


def test_names_stay_text_in_markdown(awkward):
    text = cspbench("report", awkward, "--format", "md")
    page = html.fromstring(MarkdownIt("commonmark").enable("table").render(text))
    assert [cell.text for cell in page.xpath("//table[1]//td[1]")] == [*AWKWARD, "virtual best"]
    assert [cell.text for cell in page.xpath("//table[1]//td[4]/strong")] == ["1.00"]
    assert not page.xpath("//script")


def test_names_stay_text_in_the_terminal(awkward):
    screen = io.StringIO()
    print_summary(awkward, Console(file=screen, width=120))
    assert all(name in screen.getvalue() for name in AWKWARD)


def test_csv_has_unrounded_figures_and_no_formula(folder):
    found = csv.DictReader(io.StringIO(cspbench("report", folder, "--format", "csv")))
    expected = {row["algorithm"]: row["par2"] for row in ask(folder, "FROM summary")}
    expected["'=1+1 <script>"] = expected.pop("=1+1 <script>")
    assert {row["algorithm"]: float(row["par2"]) for row in found} == pytest.approx(expected)


@pytest.mark.parametrize("main", ["tables", "paper"])
def test_the_latex_compiles_alone_and_in_a_paper(awkward, folder, tmp_path, main):
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("install texlive-latex-recommended and poppler-utils to compile the tables")
    cspbench("report", awkward if main == "tables" else folder, "-o", tmp_path / "tables.tex")
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs,graphicx}"
        r"\begin{document}\input{tables}Afterword\end{document}"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", main]
    compiled = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace")
    assert compiled.returncode == 0, compiled.stdout[-1000:]
    text = subprocess.check_output(["pdftotext", f"{main}.pdf", "-"], cwd=tmp_path, text=True)
    assert "=1+1 <script>" in text
    assert "b & 100%" in text
    assert ("Afterword" in text) == (main == "paper")
    assert r"\textbf" in (tmp_path / "tables.tex").read_text()


def test_figures(folder, tmp_path):
    options = ["--baseline", "a_b & 100%", "--against", "=1+1 <script>"]
    cspbench("report", folder, "--table", "summary", "--figures", tmp_path, *options)
    stems = {path.stem for path in tmp_path.glob("*.svg")}
    assert stems >= {"cactus", "profile", "scatter", "nodes", "sweep-2-rb-tightness"}
    assert all((tmp_path / f"{stem}.pdf").read_bytes().startswith(b"%PDF") for stem in stems)
    texts = set(etree.parse(tmp_path / "scatter.svg").getroot().itertext())
    assert {"a_b & 100%, PAR2 (s)", "=1+1 <script>, PAR2 (s)"} <= texts


@pytest.mark.parametrize("status", ["missing", "error", "timeout", "sat"])
@pytest.mark.parametrize("algorithms", ["a", "ab"])
def test_a_folder_with_next_to_nothing_in_it(tmp_path, status, algorithms):
    time = None if status == "error" else 0.0
    make_folder(tmp_path, [run("f/1", name, status, time) for name in algorithms])
    print_summary(tmp_path, Console(file=io.StringIO()))
    cspbench("report", tmp_path, "--figures", tmp_path)
    assert "Summary" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--baseline", "str3"], "Did you mean 'str2'"),
        (["--timeout", "11"], "at most the grid's 10 s"),
        (["--timeout", "nan"], "--timeout must be"),
        (["--table", "speedup"], "Did you mean 'speedups'"),
        (["-o", "{}"], "is a folder"),
        (["-o", "{}/grid.toml"], "part of the results"),
        (["-o", "{}/report.pdf"], "--figures"),
    ],
)
def test_bad_options(folder, options, message):
    with pytest.raises(InputError, match=message):
        cspbench("report", folder, *(option.format(folder) for option in options))


def ten_runs(factor=1.0, first=(), **every):
    rows = [run(f"f/{k}", "a", "sat", factor * (1 + k / 10), nodes=7) | every for k in range(10)]
    return [rows[0] | dict(first), *rows[1:]]


@pytest.mark.parametrize(
    ("old", "new", "options", "exit_code", "words"),
    [
        (ten_runs(), ten_runs(), [], 0, "No regression"),
        (ten_runs(), ten_runs(1.2), [], 0, "1.20"),
        (ten_runs(), ten_runs(1.2), ["--tolerance", "1.1"], 1, "1.20 times as long"),
        (ten_runs(), ten_runs(2), [], 1, "2.00 times as long"),
        (ten_runs(0.001), ten_runs(0.003), [], 0, "No regression"),
        (ten_runs(), ten_runs(first={"status": "unsat"}), [], 1, "a (old)"),
        (ten_runs(), ten_runs(first={"status": "wrong"}), [], 1, "broke"),
        (ten_runs(), ten_runs(first={"status": "timeout"}), [], 1, "lost"),
        (ten_runs(first={"cpu_time": 9.5}), ten_runs(first={"status": "timeout"}), [], 0, "near"),
        (ten_runs(first={"status": "timeout"}), ten_runs(), [], 0, "gained"),
        (ten_runs(), ten_runs(first={"status": "missing"}), [], 0, "Only in the old"),
        (ten_runs(), ten_runs(nodes=8), [], 0, "8 nodes"),
        (ten_runs(), ten_runs(nodes=8), ["--same-counters"], 1, "other counters"),
    ],
)
def test_diff(tmp_path, old, new, options, exit_code, words):
    folders = make_folder(tmp_path / "old", old), make_folder(tmp_path / "new", new)
    assert words in cspbench("diff", *folders, *options, exit_code=exit_code)


def test_diff_scores_both_at_the_lower_limit(tmp_path):
    old = make_folder(tmp_path / "old", [run("f/1", "a", "sat", 50)], timeout=100)
    new = make_folder(tmp_path / "new", [run("f/1", "a", "timeout", 10)])
    assert "scored at 10 s" in cspbench("diff", old, new)


def test_diff_does_not_pass_folders_that_it_cannot_compare(folder, tmp_path):
    with pytest.raises(InputError, match="no run in common"):
        cspbench("diff", folder, make_folder(tmp_path, ten_runs()))
