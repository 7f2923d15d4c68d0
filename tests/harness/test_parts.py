"""Part files under crashes and concurrent readers."""

import subprocess
import sys

import pyarrow as pa

from cspbench.store.parts import PartWriter, snapshot

SCHEMA = pa.schema({"n": "int64"})
WRITER = """
import itertools, sys, pathlib, pyarrow
from cspbench.store.parts import PartWriter
writer = PartWriter(pathlib.Path(sys.argv[1]), pyarrow.schema({"n": "int64"}))
for n in itertools.count(int(sys.argv[2])):
    writer.pending.append({"n": n})
    writer.flush()
    print(n, flush=True)
    writer.compact()
"""


def stored(folder):
    return sorted(snapshot(folder, SCHEMA).to_table()["n"].to_pylist())


def test_readers_see_each_row_once_while_a_writer_merges_and_is_killed(tmp_path):
    count = 0
    for batches in (15, 16, 17, 40):  # killed before, in and after a merge
        command = [sys.executable, "-c", WRITER, tmp_path, str(count)]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as writer:
            for _ in range(batches):
                acknowledged = int(writer.stdout.readline())
                seen = stored(tmp_path)
                assert seen == list(range(len(seen))) and acknowledged in seen
            writer.kill()
        count = len(stored(tmp_path))
        assert stored(tmp_path) == list(range(count)) and count > acknowledged
    PartWriter(tmp_path, SCHEMA).compact(at_least=2)
    assert len(list(tmp_path.iterdir())) == 1
    assert stored(tmp_path) == list(range(count))


def test_a_snapshot_outlives_a_merge_and_reads_later_columns_as_null(tmp_path):
    writer = PartWriter(tmp_path, SCHEMA)
    for n in range(3):
        writer.pending.append({"n": n})
        writer.flush()
    before = snapshot(tmp_path, SCHEMA.append(pa.field("later", pa.string())))
    writer.compact(at_least=2)
    assert before.to_table().to_pylist() == [{"n": n, "later": None} for n in range(3)]
