"""Whole grids on the embedded Ray."""

import contextlib
import ipaddress
import os
import shutil
import signal

import psutil
import pyarrow.parquet as pq

import cspbench as library
from tests.harness.tools import (
    ENDLESS,
    RANDOM,
    SMALL,
    cspbench,
    marked_processes,
    progress,
    rows,
    solver_processes,
    start,
    wait_until,
    with_hook,
    write,
)

PLAIN = '[[algorithms]]\npreset = "plain"\n'

# It refuses as well as records, so that even a failing test contacts nothing.
REFUSE_OTHER_HOSTS = """
    import os, sys

    def watch(event, arguments):
        if event in ("socket.connect", "socket.bind", "socket.sendto", "socket.getaddrinfo"):
            address = arguments[1] if event != "socket.getaddrinfo" else arguments
            own = ("127.0.0.1", "::1", "localhost", os.uname().nodename)
            probes_a_port = event == "socket.bind" and address[0] in ("", "::", "0.0.0.0")
            if isinstance(address, tuple) and address[0] not in own and not probes_a_port:
                with open(os.environ["CSPBENCH_TEST_MARK"] + "/outside", "a") as log:
                    print(event, address, file=log)
                raise OSError("not loopback")

    sys.addaudithook(watch)
"""


def is_loopback(address):
    parsed = ipaddress.ip_address(address.ip)
    return (getattr(parsed, "ipv4_mapped", None) or parsed).is_loopback


def test_a_laptop_run_stays_on_loopback(tmp_path):
    write(tmp_path / "grid.toml", "timeout = 2" + ENDLESS + PLAIN)
    env = with_hook(tmp_path, REFUSE_OTHER_HOSTS) | {"CSPBENCH_TEST_MARK": str(tmp_path)}
    sockets = set()
    with start("submit", "grid.toml", cwd=tmp_path, env=env) as submit:

        def look():
            for process in psutil.Process(submit.pid).children(recursive=True):
                with contextlib.suppress(psutil.Error):
                    sockets.update(process.net_connections("inet"))
            return submit.poll() is not None

        wait_until(look)
        assert submit.returncode == 0, submit.stderr.read()
    in_use = [s for s in sockets if s.status != psutil.CONN_CLOSE]
    assert any(s.status == psutil.CONN_LISTEN for s in in_use)
    assert [s for s in in_use if not all(is_loopback(a) for a in (s.laddr, s.raddr) if a)] == []
    assert not (tmp_path / "outside").exists(), (tmp_path / "outside").read_text()


def test_a_grid_goes_on_when_nobody_reads_its_output(tmp_path):
    write(tmp_path / "grid.toml", RANDOM + PLAIN)
    with start("submit", "grid.toml", cwd=tmp_path) as submit:
        submit.stdout.close()
        submit.stderr.close()
        assert submit.wait(400) == 0
    assert len(rows(tmp_path / "results" / "grid")) == 1
    assert (tmp_path / "results" / "grid" / "report.html").exists()


def test_submitting_again_runs_only_what_is_missing(tmp_path):
    awkward = tmp_path / "set" / 'it\'s "a" $(touch here).xml'
    write(tmp_path / "set" / "broken.xml", "<instance>\n<variables>")
    shutil.copy(SMALL, awkward)
    grid = f'timeout = 0.3\nseeds = 2\n[[instances]]\npath = "set"\n{ENDLESS}{PLAIN}'
    folder = tmp_path / "results" / "grid"

    def submit(text, *flags):
        write(tmp_path / "grid.toml", text)
        return cspbench("submit", "grid.toml", *flags, cwd=tmp_path)

    assert "6 runs to do" in submit(grid, "--dry-run").stdout and not folder.exists()
    first = submit(grid)
    assert first.returncode == 1 and "set/broken.xml, line 2" in first.stderr
    assert "plain" in first.stdout and (folder / "report.html").exists()
    before = rows(folder, "FROM runs ORDER BY instance, seed")
    assert [row["status"] for row in before[::2]] == ["timeout", "error", "sat"]
    assert before[-1]["instance"] == f"set/{awkward.name}" and before[-1]["verified"]
    assert pq.read_table(folder / "runs").num_rows == 6

    awkward.rename(tmp_path / "set" / "moved.xml")
    renamed = grid + 'name = "=mine"\n'
    assert "0 of 6 runs to do" in submit(renamed).stderr
    after = rows(folder, "FROM runs ORDER BY instance, seed")
    assert [row["started_at"] for row in after] == [row["started_at"] for row in before]
    assert (after[-1]["instance"], after[-1]["algorithm"]) == ("set/moved.xml", "=mine")
    assert "'=mine" in cspbench("sql", folder, "FROM summary", "--format", "csv").stdout

    assert "\n0 runs to do" in submit(renamed.replace("0.3", "0.2", 1), "--dry-run").stdout
    assert "4 of 6" in submit(renamed.replace("0.3", "0.4", 1), "--rerun", "error").stderr
    with library.open(folder) as database:
        limits = database.execute("SELECT DISTINCT status, timeout FROM runs ORDER BY 1").fetchall()
        assert limits == [("error", 0.4), ("sat", 0.3), ("timeout", 0.4)]
        assert database.execute("SELECT count(*) FROM history").fetchall() == [(10,)]


def test_stopping_loses_nothing_and_leaves_nothing_running(tmp_path):
    write(tmp_path / "grid.toml", RANDOM + "count = 6\n" + ENDLESS + PLAIN)
    folder, env = tmp_path / "out", os.environ | {"CSPBENCH_TEST_MARK": str(tmp_path)}
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGKILL):
        with start("submit", "grid.toml", "--out", "out", cwd=tmp_path, env=env) as submit:
            wait_until(
                lambda: (
                    [r["nodes_per_second"] is not None for r in progress(folder)["runs"]] == [True]
                )
            )
            if number == signal.SIGINT:
                status = cspbench("status", folder).stdout.split()
                assert " ".join(status[3:]).startswith("done 6") and "nodes/s" in status
                second = cspbench("submit", "grid.toml", "--out", "out", cwd=tmp_path)
                assert second.returncode == 2 and "another submit" in second.stderr
                os.killpg(submit.pid, number)  # as a terminal does
            else:
                submit.send_signal(number)
            if number != signal.SIGKILL:
                assert "To resume: cspbench submit grid.toml" in submit.communicate(timeout=60)[1]
                assert submit.returncode == 130
        wait_until(lambda: not solver_processes(tmp_path), 60)
        assert len(rows(folder, "FROM history")) == 6
        assert rows(folder, "FROM samples")[0]["nodes"] > 0
    assert "left     1" in cspbench("status", folder).stdout
    wait_until(lambda: not marked_processes(tmp_path), 90)


def test_a_full_disk_and_a_kill_during_compaction_lose_nothing(tmp_path):
    slow = '[[algorithms]]\ncommand = ["sh", "-c", "sleep 0.3; echo s UNKNOWN"]\n'
    write(tmp_path / "grid.toml", RANDOM + "count = 16\n" + slow)
    words, folder = ("submit", "grid.toml", "--out", "out", "--jobs", 1), tmp_path / "out"
    hook = """
        import errno, os, re, sys

        def watch(event, arguments):
            if event == "{}" and re.search("/runs/.?part-0*1-", str(arguments[0])):
                {}

        sys.addaudithook(watch)
    """
    no_room = hook.format("os.rename", "raise OSError(errno.ENOSPC, 'No space left on device')")
    full = cspbench(*words, cwd=tmp_path, env=with_hook(tmp_path, no_room))
    assert full.returncode == 1 and "no room" in full.stderr
    assert 0 < len(rows(folder)) < 16

    kill = with_hook(tmp_path, hook.format("os.remove", "os.kill(os.getpid(), 9)"))
    with start(*words, cwd=tmp_path, env=kill | {"CSPBENCH_TEST_MARK": str(tmp_path)}) as submit:
        assert submit.wait(300) == -signal.SIGKILL
    assert len(list((folder / "runs").iterdir())) > 1
    assert len(rows(folder, "FROM history")) == 16
    assert cspbench(*words, cwd=tmp_path).returncode == 0
    assert pq.read_table(folder / "runs").num_rows == 16
    assert not solver_processes(tmp_path)


def test_a_contradiction_comes_first_and_fails_the_submit(tmp_path):
    liar = '[[algorithms]]\nname = "liar"\ncommand = "echo s UNSATISFIABLE"\n'
    write(tmp_path / "grid.toml", f'[[instances]]\npath = "{SMALL}"\n{PLAIN}{liar}')
    folder = library.submit(tmp_path / "grid.toml", out=tmp_path / "out")
    assert len(rows(folder, "FROM disagreements")) == 1
    assert rows(folder, "SELECT output FROM outputs") == [{"output": "s UNSATISFIABLE\n"}]
    again = cspbench("submit", "grid.toml", "--out", "out", cwd=tmp_path)
    assert again.returncode == 1
    assert again.stdout.index("liar") < again.stdout.lower().index("par2")


def test_a_long_run_among_quick_ones_holds_up_none(tmp_path):
    quick = [f"{RANDOM}seed = {first}\ncount = 40\n" for first in (0, 40)]
    write(tmp_path / "grid.toml", "timeout = 8" + ENDLESS.join(quick) + PLAIN)
    assert (
        cspbench("submit", "grid.toml", "--out", "out", "--jobs", 2, cwd=tmp_path).returncode == 0
    )
    stored = rows(
        tmp_path / "out",
        "SELECT run_id, status, attempt FROM history ORDER BY epoch(started_at) + wall_time",
    )
    assert len(stored) == len({row["run_id"] for row in stored}) == 81
    assert {row["attempt"] for row in stored} == {1}
    assert stored[-1]["status"] == "timeout"
