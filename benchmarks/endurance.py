"""Competition models at longer limits

It chooses its files by the results of `models`, which has to have run into the same folder.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks.manifest import models_folder, read_manifest
from benchmarks.measuring import Target, at_most, query, resume, show
from benchmarks.models import NO_MODELS, run_missing
from benchmarks.standings import OURS, PEERS, standings

LEAD_FILES, LEAD_TIMEOUT = 20, 120
MEMORY_FILES, MEMORY_TIMEOUT, MOST_MEGABYTES = 5, 1200, 2000

# Our own runs have no say in the first, so the choice stays as our solver changes.
OPEN_FOR_A_PEER = f"""
SELECT parse_filename(instance) AS file FROM scored WHERE algorithm IN {PEERS}
GROUP BY instance HAVING NOT bool_and(solved) ORDER BY file
"""
FASTEST_LEARNING = f"""
SELECT parse_filename(instance) AS file FROM runs WHERE algorithm = '{OURS}' AND status = 'timeout'
ORDER BY stats.learnt_atoms::BIGINT DESC NULLS LAST, file LIMIT {MEMORY_FILES}
"""
MEMORY = """
SELECT parse_filename(instance) AS file, status, cpu_time AS seconds, peak_memory / 1e6 AS MB,
    stats.learnt_nogoods::BIGINT AS nogoods
FROM runs WHERE parse_filename(instance) IN {} ORDER BY file
"""


def measure(folder: Path) -> Iterator[Target]:
    if not (models := models_folder()):
        print(f"Left out. {NO_MODELS}")
        return
    short = folder.parent / "models" / "answers"
    if not short.is_dir():
        print('Left out. Run ONLY="models endurance".')
        return
    manifest, files = read_manifest(models), evenly_spaced(_files(short, OPEN_FOR_A_PEER))
    run_missing(folder / "lead", models, LEAD_TIMEOUT, files)
    for target in standings(folder / "lead", {file: manifest[file] for file in files}):
        yield target._replace(name=f"At {LEAD_TIMEOUT} s: {target.name}")

    files = _files(short, FASTEST_LEARNING)
    instances = [{"path": [str(models / file) for file in files]}]
    resume(folder / "memory", instances, [{"preset": OURS}], timeout=MEMORY_TIMEOUT)
    most = max(row["MB"] for row in show(folder / "memory", MEMORY.format(files)))
    yield at_most(MOST_MEGABYTES, f"The most MB in {MEMORY_TIMEOUT} s of {OURS}", most)


def evenly_spaced(files: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(files[k * len(files) // LEAD_FILES] for k in range(LEAD_FILES)))


def _files(results: Path, sql: str) -> list[str]:
    return [row["file"] for row in query(results, sql)]
