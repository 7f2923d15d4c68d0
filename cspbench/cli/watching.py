"""Live progress on standard error: a bar on a terminal, and a line now and then elsewhere."""

import os
import time
from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from rich.console import Console, Group
from rich.filesize import decimal
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from cspbench.cli.messages import plain
from cspbench.driver.progress import Observer, Progress, duration

LINE_SECONDS = 30
REDRAW_SECONDS = 0.2
RUNS_SHOWN = 8


def running_table(runs: Sequence[dict[str, Any]], most: int) -> Table:
    """The runs in progress that have lasted longest."""
    table = Table(box=None, header_style="dim", pad_edge=False)
    has_hosts = len({run.get("host") for run in runs}) > 1
    for title in ("running", "algorithm", *["host"] * has_hosts):
        table.add_column(title, overflow="fold")
    for title in ("seed", "for", "nodes/s"):
        table.add_column(title, justify="right", no_wrap=True)
    for run in sorted(runs, key=lambda run: run["since"])[:most]:
        rate = run["nodes_per_second"]
        cells = (
            run["instance"],
            run["algorithm"],
            *[run.get("host", "")] * has_hosts,
            str(run["seed"]),
            duration(time.time() - run["since"]),
        )
        table.add_row(
            *(Text(plain(cell)) for cell in cells), "" if rate is None else f"{rate:,.0f}"
        )
    return table


def _bar(done: int, total: int | None, headline: str) -> Table:
    bar = Table.grid(padding=(0, 1))
    bar.add_row(ProgressBar(total, done, width=24), Text(plain(headline)))
    return bar


class LastingConsole(Console):
    """A reader that goes away, such as `head` or a killed `tee`, must not end a grid."""

    def on_broken_pipe(self) -> None:
        self.quiet = True
        with Path(os.devnull).open("w") as nowhere:
            os.dup2(nowhere.fileno(), self.file.fileno())


class Watcher(Observer, AbstractContextManager["Watcher"]):
    def __init__(self) -> None:
        self.console = LastingConsole(stderr=True, highlight=False)
        self.live = Live(
            console=self.console, auto_refresh=False, transient=True, redirect_stdout=False
        )
        self.next_line = time.monotonic() + LINE_SECONDS
        self.next_redraw = time.monotonic() + REDRAW_SECONDS

    def note(self, text: str) -> None:
        self.console.print(Text(plain(text)), soft_wrap=True)

    def transfer(self, task: str, done: int, total: int | None) -> None:
        now = time.monotonic()
        if now < (self.next_redraw if self.console.is_interactive else self.next_line):
            return
        self.next_redraw, self.next_line = now + REDRAW_SECONDS, now + LINE_SECONDS
        headline = f"{task}: {decimal(done)}{f' of {decimal(total)}' if total else ''}"
        if self.console.is_interactive:
            self.live.start()
            self.live.update(_bar(done, total, headline), refresh=True)
        else:
            self.note(headline)

    def clear(self) -> None:
        self.live.update("")
        self.live.stop()

    def update(self, progress: Progress) -> None:
        if self.console.is_interactive:
            bar = _bar(progress.done, progress.total, progress.headline())
            lasting = [vars(run) for run in progress.running.values() if run.sample]
            self.live.start()
            self.live.update(
                Group(bar, running_table(lasting, RUNS_SHOWN)) if lasting else bar, refresh=True
            )
        elif time.monotonic() >= self.next_line or progress.done == progress.total:
            self.next_line = time.monotonic() + LINE_SECONDS
            self.note(progress.headline())

    def __exit__(self, *exception: object) -> None:
        self.live.stop()
