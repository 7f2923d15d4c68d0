import shlex
from pathlib import Path
from typing import Annotated

import typer

from cspbench.cli.messages import fail, plain, say
from cspsolve.errors import InputError


def submit(
    grid: Annotated[str, typer.Argument(help="A grid file, or the name of a shipped job.")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The results folder; results/NAME by default."),
    ] = None,
    address: Annotated[
        str | None, typer.Option(metavar="ADDR", help="A Ray cluster's HOST:PORT, or auto.")
    ] = None,
    slurm: Annotated[
        str | None,
        typer.Option(
            metavar="OPTIONS", help='Queue it as a Slurm job: "--nodes 8 --time 12:00:00".'
        ),
    ] = None,
    jobs: Annotated[
        int | None,
        typer.Option(metavar="N", help="Runs at a time; by default one a physical core."),
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only say what would be run.")] = False,
    rerun: Annotated[
        list[str] | None,
        typer.Option(
            metavar="STATUS", help="Also redo the runs that ended so; stale: those of other builds."
        ),
    ] = None,
) -> None:
    """Run what is missing of a grid, then compare the algorithms."""
    from cspbench.cli.watching import Watcher
    from cspbench.driver.halting import ClusterHalted, Halted
    from cspbench.driver.planning import Submission
    from cspbench.driver.running import run_missing
    from cspbench.slurm.batch import split_options
    from cspbench.slurm.queueing import queue_grid

    statuses = [status.strip().lower() for listed in rerun or () for status in listed.split(",")]
    if address and slurm is not None:
        raise InputError("--slurm starts a cluster of its own. Leave out --address")
    sbatch_options = None if slurm is None else split_options(slurm)
    with Watcher() as watcher:
        submission = Submission(grid, out, statuses, watcher, may_download=not dry_run)
        watcher.clear()
        if dry_run:
            print(submission.forecast())
            return
        words = ["cspbench", "submit", grid, "--out", str(submission.folder)]
        words += ["--address", address] if address else []
        words += ["--jobs", str(jobs)] if jobs else []
        try:
            if sbatch_options is None:
                run_missing(submission, address or None, jobs)
            elif queued := queue_grid(submission, grid, sbatch_options, jobs):
                print(*map(plain, queued.splitlines()), sep="\n")
                return
        except ClusterHalted as error:
            fail(f"{error}. To resume: {shlex.join(words)}", 1)
        except Halted as error:
            fail(str(error), 1)
        except KeyboardInterrupt:
            watcher.note(
                f"Stopped. The runs that had finished are stored. To resume: {shlex.join(words)}"
            )
            raise typer.Exit(130) from None
    summarise(submission.folder)


def summarise(folder: Path) -> None:
    """Prints the summary, writes the report, and exits with 1 if there are faults."""
    from cspbench.cli.watching import LastingConsole
    from cspbench.driver.finishing import find_faults, write_report
    from cspbench.driver.halting import Halted
    from cspbench.report.terminal import print_summary

    print_summary(folder, LastingConsole(highlight=False))
    faults = find_faults(folder)
    for fault in faults:
        say(fault)
    try:
        say(f"Report: {write_report(folder)}")
    except Halted as error:
        fail(str(error), 1)
    raise typer.Exit(1 if faults else 0)
