"""Live progress on standard error: a bar on a terminal, and a line now and then elsewhere."""

import time
from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Any

from rich.console import Console, Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from cspbench.cli.messages import duration, plain
from cspbench.driver.progress import Observer, Progress

LINE_SECONDS = 30
RUNS_SHOWN = 8


def running_table(runs: Sequence[dict[str, Any]], most: int) -> Table:
    """The runs in progress that have lasted longest."""
    table = Table(box=None, header_style="dim")
    for title in ("running", "algorithm"):
        table.add_column(title, overflow="fold")
    for title in ("seed", "for", "nodes/s"):
        table.add_column(title, justify="right", no_wrap=True)
    for run in sorted(runs, key=lambda run: run["since"])[:most]:
        rate = run["nodes_per_second"]
        cells = (
            run["instance"],
            run["algorithm"],
            str(run["seed"]),
            duration(time.time() - run["since"]),
        )
        table.add_row(
            *(Text(plain(cell)) for cell in cells), "" if rate is None else f"{rate:,.0f}"
        )
    return table


def _headline(progress: Progress) -> str:
    parts = [f"{progress.done:,}/{progress.total:,} runs"]
    if progress.compiling:
        parts.append(f"compiling {progress.compiling}")
    elif progress.done < progress.total and not progress.slots:
        parts.append("waiting for a worker")
    elif progress.done < progress.total and (left := progress.seconds_left) is not None:
        parts.append(f"about {duration(left)} left")
    parts += [f"{count:,} {status}" for status, count in progress.statuses.most_common()]
    return ", ".join(parts)


class Watcher(Observer, AbstractContextManager["Watcher"]):
    def __init__(self) -> None:
        self.console = Console(stderr=True, highlight=False)
        self.live = Live(
            console=self.console, auto_refresh=False, transient=True, redirect_stdout=False
        )
        self.next_line = time.monotonic() + LINE_SECONDS

    def note(self, text: str) -> None:
        self.console.print(Text(plain(text)), soft_wrap=True)

    def update(self, progress: Progress) -> None:
        if self.console.is_interactive:
            bar = Table.grid(padding=(0, 1))
            bar.add_row(
                ProgressBar(progress.total, progress.done, width=24), Text(_headline(progress))
            )
            lasting = [vars(run) for run in progress.running.values() if run.sample]
            self.live.start()
            self.live.update(
                Group(bar, running_table(lasting, RUNS_SHOWN)) if lasting else bar, refresh=True
            )
        elif time.monotonic() >= self.next_line or progress.done == progress.total:
            self.next_line = time.monotonic() + LINE_SECONDS
            self.note(_headline(progress))

    def __exit__(self, *exception: object) -> None:
        self.live.stop()
