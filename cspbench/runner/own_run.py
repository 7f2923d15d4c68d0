"""Watches a child that runs our own solver, and makes its row."""

import json
import os
import signal
import time
from collections.abc import Sequence
from contextlib import closing, suppress
from functools import partial
from itertools import pairwise
from typing import Any

import psutil

from cspbench.runner import verdicts
from cspbench.runner.forking import Child, Raised, ask_child, death_in_words, refuse_if_killed
from cspbench.runner.inside import Bounded, Cold, Counting, Entered, Found, Showing, solve_job
from cspbench.runner.job import Job, OwnSolver, Row, Sample
from cspbench.runner.machine import peak_bytes, pinned
from cspbench.runner.preloading import Compiler, KernelRequest, warm_up
from cspbench.runner.site import FIRST_SAMPLE, POLL_SECONDS, SAMPLE_GROWTH, Site
from cspbench.runner.trace import Trace
from cspsolve.engine.counters import Counters
from cspsolve.problem.outputs import Output

WORTH_REDOING = 5.0  # CPU seconds. Loading costs some milliseconds, which a longer run can bear
FASTEST_GROWTH = 10e9  # bytes a second
LONGEST_PAUSE = 0.25  # seconds


class OwnRun:
    def __init__(self, job: Job, solver: OwnSolver, site: Site) -> None:
        self.job, self.solver, self.site = job, solver, site
        self.counters = Counters.shared()
        self.counted: set[str] = set()
        self.columns: Row = {}
        self.phases: list[Entered] = []
        self.first_found: Found | None = None
        self.best: Found | None = None
        self.outputs: Sequence[Output] = ()
        self.trace, self.bounds = Trace(), Trace()
        self.raised: Raised | None = None
        self.cold: Cold | None = None
        self.limit_hit: str | None = None
        self.most_memory = 0  # that a poll saw. The kernel's own peak can lag some pages behind
        self.waited = 0.0  # for the compiler
        self.wall_time: float | None = None  # known once the solver has answered
        self.next_sample = FIRST_SAMPLE

    @classmethod
    def measure(cls, job: Job, solver: OwnSolver, site: Site) -> tuple["OwnRun", Row]:
        run = cls(job, solver, site)
        row = run.watch()
        if run.cold:
            warm_up(run.cold.modules)
            if row["cpu_time"] < WORTH_REDOING:
                run = cls(job, solver, site)
                row = run.watch()
        if run.best and row.get("verified") is None:
            row |= run.judge_best(run.best, row.get("message"))
        row["bound"] = verdicts.proved_bound(row, run.bounds.last)
        return run, row

    def watch(self) -> Row:
        work = partial(solve_job, self.job, self.solver, self.site, self.counters)
        with (
            pinned(self.site.cpu),
            Child(self.site, work) as child,
            closing(Compiler(self.site)) as compiler,
        ):
            # A quick run is heard out in one go: whatever this process writes meanwhile is copied.
            if not child.ends_within(POLL_SECONDS):
                self.site.started_group(child.pid)
            next_poll = time.monotonic() + POLL_SECONDS / 4
            while not (self.limit_hit or self.raised or "status" in self.columns):
                if self.site.wait([child.channel.fileno()], next_poll - time.monotonic()):
                    if (message := child.receive()) is None:
                        break
                    self.hear(message, child, compiler)
                if time.monotonic() >= next_poll:
                    next_poll = time.monotonic() + max(self.poll(child), POLL_SECONDS)
            wall_time = self.wall_time or self.elapsed(child)
            wait_status, usage = child.end()
        if os.WIFSIGNALED(wait_status) and os.WTERMSIG(wait_status) == signal.SIGPROF:
            self.limit_hit = "cpu"
        if self.wall_time is None:
            self.phases.append(Entered("check", usage.ru_utime + usage.ru_stime, peak_bytes(usage)))
        return self.make_row(wall_time, wait_status)

    def elapsed(self, child: Child) -> float:
        return time.monotonic() - child.started - self.waited

    def hear(self, message: Any, child: Child, compiler: Compiler) -> None:
        match message:
            case Entered():
                self.phases.append(message)
                if message.phase == "check":
                    self.wall_time = message.clock - child.started - self.waited
            case Counting():
                self.counted.update(message.counters)
                self.columns["check_unit"] = message.check_unit
            case Showing():
                self.outputs = message.outputs
            case Found():
                self.first_found, self.best = self.first_found or message, message
                if message.objective is not None:
                    self.trace.add(message.cpu_time, message.objective)
                    self.site.on_objective(message.objective)
            case Bounded():
                self.bounds.add(message.cpu_time, message.bound)
            case KernelRequest():
                asked = time.monotonic()
                self.cold, self.raised = Cold(message.modules), compiler.compile(message)
                self.waited += time.monotonic() - asked
                with suppress(OSError):
                    child.channel.send(True)
            case Cold():
                self.cold = message
            case Raised():
                self.raised = message
            case _:
                self.columns |= message

    def poll(self, child: Child) -> float:
        """Returns the seconds until it next has to look, since each look disturbs the run."""
        limits, elapsed = self.job.limits, self.elapsed(child)
        if self.wall_time is not None:
            if elapsed - self.wall_time > verdicts.aside_limits(limits)[0]:
                self.raised = Raised("error", "checking the solution took too long")
            return LONGEST_PAUSE
        memory = child.resident_bytes() - self.phases[0].peak_bytes if self.phases else 0
        self.most_memory = max(self.most_memory, memory)
        self.limit_hit = verdicts.limit_passed(limits, 0, elapsed, memory)
        if elapsed >= self.next_sample:
            with suppress(psutil.Error):
                cpu_time = sum(child.process.cpu_times()[:2])
                if cpu_time >= self.next_sample:
                    self.next_sample = cpu_time * SAMPLE_GROWTH
                    self.site.notify(Sample(cpu_time, self.read("nodes"), self.read("checks")))
        until_full = (limits.memory - memory) / FASTEST_GROWTH
        return min(LONGEST_PAUSE, until_full, limits.wall - elapsed, self.next_sample - elapsed)

    def read(self, counter: str) -> int | None:
        return getattr(self.counters, counter) if counter in self.counted else None

    def make_row(self, wall_time: float, wait_status: int) -> Row:
        first, last = self.phases[0], self.phases[-1]
        row = self.columns | {name: self.read(name) for name in self.counted} | self.phase_times()
        # What it had at first is the supervisor's, by inheritance.
        memory = max(last.peak_bytes - first.peak_bytes, self.most_memory)
        row |= {"cpu_time": last.cpu_time, "wall_time": wall_time, "peak_memory": memory}
        if stats := self.counters.stats.as_dict():
            row["stats"] = json.dumps(stats)
        row |= {"improvements": self.trace.points(), "bound_steps": self.bounds.points()}
        limits = self.job.limits
        limit = self.limit_hit or verdicts.limit_passed(limits, last.cpu_time, wall_time, memory)
        if limit and row.get("status") != "wrong":
            return row | verdicts.stopped_by(limit, limits)
        if self.raised:
            limit = "memory" if self.raised.status == "memout" else None
            return row | {
                "status": self.raised.status,
                "message": self.raised.message,
                "limit_hit": limit,
            }
        if "status" in row:
            return row
        refuse_if_killed(wait_status, "the solver")
        cause = f"the solver crashed: {death_in_words(wait_status)}"
        return row | {"status": "error", "message": cause}

    def phase_times(self) -> dict[str, float]:
        times: dict[str, float] = {}
        for phase, following in pairwise(self.phases):
            column = f"{phase.phase}_time"
            times[column] = times.get(column, 0) + following.cpu_time - phase.cpu_time
        if self.first_found:
            # Building may go on after preprocessing has begun, and is no part of this.
            before = (
                times.get("read_time", 0) + times.get("build_time", 0) + self.phases[0].cpu_time
            )
            times["first_solution_time"] = max(0.0, self.first_found.cpu_time - before)
        return times

    def judge_best(self, best: Found, message: str | None) -> Row:
        """The child was stopped before it could check its best solution."""

        def judge() -> Row:
            return verdicts.judge(self.site.load_problem(self.job.instance), best.assignment)

        verdict = ask_child(self.site, judge, *verdicts.aside_limits(self.job.limits))
        return verdicts.columns_of(verdict, message)
