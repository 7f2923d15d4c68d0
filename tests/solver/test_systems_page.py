"""The examples of docs/systems.md run, and print what the page shows."""

import re

from tests.support import ROOT

PAGE = (ROOT / "docs" / "systems.md").read_text()


def test_the_worked_example_prints_what_the_page_shows(capsys):
    examples = re.findall(r"```python\n(.*?)```\n\n```text\n(.*?)```", PAGE, re.DOTALL)
    assert len(examples) == PAGE.count("```python")
    namespace = {}
    for code, shown in examples:
        exec(code, namespace)
        assert capsys.readouterr().out == shown
