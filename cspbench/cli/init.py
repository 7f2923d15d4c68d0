from pathlib import Path
from typing import Annotated

import typer

from cspbench.cli.messages import say
from cspbench.shipped import shipped_jobs
from cspsolve.errors import InputError, did_you_mean


def init(
    job: Annotated[str, typer.Argument(help="The shipped job to start from.")] = "quickstart",
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE")] = Path("grid.toml"),
) -> None:
    """Write a commented grid to start from."""
    jobs = shipped_jobs()
    if job not in jobs:
        raise InputError(f"there is no job '{job}'. {did_you_mean(job, jobs)}")
    try:
        with output.open("xb") as file:
            file.write(jobs[job].read_bytes())
    except FileExistsError:
        raise InputError(
            f"{output} exists already. Move it, or name another file with -o"
        ) from None
    say(f"Wrote {output}. Edit it, then run: cspbench submit {output}")
