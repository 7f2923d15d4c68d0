"""Runs someone else's solver under our limits, and checks what it claims."""

import os
import re
import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from cspbench.runner import verdicts
from cspbench.runner.forking import Raised, death_in_words
from cspbench.runner.handover import Handover
from cspbench.runner.inside import count_columns
from cspbench.runner.job import Command, Finished, Job, Row, Sample
from cspbench.runner.machine import pinned
from cspbench.runner.process_tree import ProcessTree
from cspbench.runner.protocol import Excerpt, Transcript
from cspbench.runner.site import FIRST_SAMPLE, POLL_SECONDS, SAMPLE_GROWTH, Site

PLACEHOLDER = re.compile(r"\{(instance|original|seed|timeout|memory)\}")
GRACE_SECONDS = 1.0  # from SIGTERM to SIGKILL
CHUNK = 2**16
COUNT_NAMES = ("FOUND SOLUTIONS", "SOLUTIONS")


class ExternalRun:
    def __init__(self, job: Job, command: Command, site: Site, handover: Handover) -> None:
        self.job, self.command, self.site, self.handover = job, command, site, handover
        self.wants_original = any("{original}" in word for word in command.words)
        self.transcript, self.excerpt = Transcript(), Excerpt()
        self.limit_hit: str | None = None

    def measure(self) -> Finished:
        path = self.handover.prepare(self.job, self.wants_original)
        if isinstance(path, Raised):
            return Finished({"status": path.status, "message": path.message})
        with _child_endings() as endings:
            try:
                tree = self.start(path)
            except OSError as error:
                cause = f"{self.command.words[0]} could not be started: {error.strerror}"
                return Finished({"status": "error", "message": cause})
            assert tree.root.stdout and tree.root.stderr
            with tree.root.stdout as stdout, tree.root.stderr as stderr:
                self.stdout, self.pipes = stdout.fileno(), [stdout.fileno(), stderr.fileno()]
                try:
                    self.site.started_group(tree.root.pid)
                    self.watch(tree, endings)
                    wall_time = time.monotonic() - tree.started
                finally:
                    tree.end()
                deadline = time.monotonic() + GRACE_SECONDS
                while time.monotonic() < deadline and (ready := self.site.wait(self.pipes, 0)):
                    self.read(ready)
        return Finished(self.make_row(tree, wall_time), self.excerpt.text())

    def start(self, path: Path) -> ProcessTree:
        limits = self.job.limits
        fills = {"instance": path, "original": path, "seed": self.job.seed}
        fills |= {"timeout": f"{limits.cpu:.15g}", "memory": limits.memory >> 20}
        words = [PLACEHOLDER.sub(lambda m: str(fills[m[1]]), word) for word in self.command.words]
        folder = self.command.folder if Path(self.command.folder).is_dir() else str(path.parent)
        environment = {
            name: text for name, text in os.environ.items() if not name.startswith("RAY_")
        }
        with pinned(self.site.cpu):
            return ProcessTree(words, folder, environment)

    def watch(self, tree: ProcessTree, endings: int) -> None:
        next_poll, next_sample, kill_at = tree.started + POLL_SECONDS / 4, FIRST_SAMPLE, None
        while tree.wait_status is None:
            ready = self.site.wait([*self.pipes, endings], next_poll - time.monotonic())
            if endings in ready:
                os.read(endings, CHUNK)
                tree.reap()
            self.read(ready)
            if (now := time.monotonic()) < next_poll or tree.wait_status is not None:
                continue
            next_poll = now + POLL_SECONDS
            tree.measure()
            limit = self.limit_passed(tree, now - tree.started)
            self.limit_hit = self.limit_hit or limit
            if limit == "memory" or (kill_at and now > kill_at):
                return
            if limit and not kill_at:
                tree.send(signal.SIGTERM)
                kill_at = now + GRACE_SECONDS
            if tree.cpu_time >= next_sample:
                next_sample = tree.cpu_time * SAMPLE_GROWTH
                self.site.notify(Sample(tree.cpu_time, None, None))

    def limit_passed(self, tree: ProcessTree, wall_time: float) -> str | None:
        return verdicts.limit_passed(self.job.limits, tree.cpu_time, wall_time, tree.peak_memory)

    def read(self, ready: list[int]) -> None:
        for pipe in set(ready) & set(self.pipes):
            chunk = os.read(pipe, CHUNK)
            self.excerpt.feed(chunk)
            if pipe == self.stdout:
                self.transcript.feed(chunk or b"\n")
            if not chunk:
                self.pipes.remove(pipe)

    def make_row(self, tree: ProcessTree, wall_time: float) -> Row:
        row: Row = {"cpu_time": tree.cpu_time, "wall_time": wall_time}
        row |= {"peak_memory": tree.peak_memory or None, "objective": self.transcript.objective}
        row |= self.claim(tree.wait_status or 0)
        solution = self.transcript.solution
        if limit := self.limit_hit or self.limit_passed(tree, wall_time):
            row |= verdicts.stopped_by(limit, self.job.limits)
            if solution and "<" not in solution:  # bare values may have been cut short
                solution = None
        if solution and row["status"] not in ("unsat", "unsupported"):
            work = partial(self.handover.judge, self.job, self.wants_original, solution)
            row |= verdicts.judge_aside(self.site, self.job.limits, work, row.get("message"))
        return row

    def claim(self, wait_status: int) -> Row:
        statuses, statistics = self.transcript.statuses, self.transcript.statistics
        if not statuses:
            last_line = self.excerpt.text().strip().rpartition("\n")[2][:200]
            cause = f"it printed no `s` line, and {death_in_words(wait_status)[3:]}"
            return {"status": "error", "message": cause + (f": {last_line}" if last_line else "")}
        if "unsat" in statuses and {"sat", "optimum"} & set(statuses):
            return {
                "status": "wrong",
                "message": "it claimed both a solution and that there is none",
            }
        status = next((s for s in reversed(statuses) if s != "unknown"), "unknown")
        count = next((statistics[name] for name in COUNT_NAMES if name in statistics), None)
        if self.command.counts_by_printing and self.job.goal == "all":
            count = self.transcript.solutions_printed
        nodes = statistics.get("NODES")
        return {
            "status": status,
            "nodes": nodes if nodes is not None and nodes < 2**63 else None,
            **count_columns(0 if status == "unsat" else count if status == "sat" else None),
        }


@contextmanager
def _child_endings() -> Iterator[int]:
    """A descriptor that becomes readable the moment a child ends, so that wall times are sharp."""
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    signal.signal(signal.SIGCHLD, lambda number, frame: None)
    signal.set_wakeup_fd(writing, warn_on_full_buffer=False)
    try:
        yield reading
    finally:
        signal.set_wakeup_fd(-1)
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        for descriptor in (reading, writing):
            with suppress(OSError):
                os.close(descriptor)
