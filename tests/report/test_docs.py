"""The manual's SQL runs, and its links lead somewhere."""

import re

import pytest

from cspbench.store import querying
from tests.report.folders import make_folder, random_rows
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_example_queries_give_rows(tmp_path):
    make_folder(tmp_path, random_rows(["str2", "str-n2", "ct"]))
    examples = re.findall(r"```sql\n(.*?)```", (ROOT / "docs" / "views.md").read_text(), re.DOTALL)
    assert examples
    for example in examples:
        with querying.query(tmp_path, example) as answer:
            assert list(answer.rows), example


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for file, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), anchor
