import pytest

from tests.report.folders import NAMES, make_folder, random_rows


@pytest.fixture(scope="session")
def rows():
    return random_rows(NAMES)


@pytest.fixture(scope="session")
def folder(tmp_path_factory, rows):
    """Four algorithms, two of them with awkward names, and a claim that fails."""
    claim = {"sentence": "<b>All</b> is_solved", "query": "SELECT false AS holds, '</script>' AS x"}
    return make_folder(
        tmp_path_factory.mktemp("results"),
        rows,
        name="<img src=x> & co",
        samples=(0.1, 0.2, 0.4, 0.8),
        claims=[claim],
    )
