"""The command lines of external solvers."""

import os
import re
import shlex
import shutil
import sysconfig
from itertools import pairwise
from pathlib import Path
from typing import Any

from cspbench.grid import keys
from cspbench.grid.catalog import external_solvers
from cspbench.runner.job import Command
from cspsolve.errors import InputError, did_you_mean

PLACEHOLDERS = ("instance", "original", "seed", "timeout", "memory")
SHELL_WORDS = ("|", "||", "&&", ">", ">>", "<", "2>", "2>&1")


def split(command: Any, key: str = "command") -> list[str]:
    if isinstance(command, list) and all(isinstance(word, str) for word in command):
        return command
    if not isinstance(command, str):
        raise InputError(f"{key} must be text or a list of words in quotes, not {command!r}")
    try:
        words = shlex.split(command)
    except ValueError as error:
        raise InputError(f"{key} cannot be split into words: {str(error).lower()}") from None
    if operator := next((word for word in words if word in SHELL_WORDS), None):
        raise InputError(f"{key} has '{operator}', but no shell runs it. Put that in a script")
    return words


def make_command(words: list[str], folder: Path) -> Command:
    """It runs in the grid's folder. Its version is a digest of the files that it names."""
    if not words or any("\0" in word for word in words):
        raise InputError("command must name a program")
    for name in re.findall(r"(?<!\$)\{(\w+)\}", " ".join(words)):
        fix = did_you_mean(name, PLACEHOLDERS)
        if name not in PLACEHOLDERS and fix.startswith("Did"):
            raise InputError(f"command has {{{name}}}, which stands for nothing. {fix}")
    if all(any(f"{{{name}}}" in word for word in words) for name in PLACEHOLDERS[:2]):
        raise InputError("command has both {instance} and {original}. Keep one")
    first = os.path.expanduser(words[0])  # noqa: PTH111  (pathlib raises for an unknown user)
    program = shutil.which(folder / first if "/" in first else first)
    if program is None:
        where = f"from {folder}" if "/" in first else "on the PATH"
        raise InputError(
            f"command: there is no executable '{words[0]}' {where}. Check its name and mode"
        )
    for option, word in pairwise(words):
        if option == "-jar" and not (folder / word).is_file():
            raise InputError(f"command: there is no file '{word}' from {folder}. Check its path")
    files = [Path(program), *(folder / word for word in words[1:] if os.path.isfile(folder / word))]  # noqa: PTH113
    digests = [keys.file_digest(file) for file in files if os.access(file, os.R_OK)]
    version = keys.bytes_digest(" ".join(digests).encode())[:12]
    return Command((first, *words[1:]), str(folder), version)


def catalog_words(name: str, goal: str) -> list[str]:
    settings = external_solvers()[name].settings
    return [*settings["command"], *settings["count"] * (goal == "all")]


def find_program(name: str, stated: str | None, folder: Path) -> Path:
    """The file that a catalog entry's `{program}` stands for."""
    if stated is not None:
        if not (path := folder / os.path.expanduser(stated)).is_file():  # noqa: PTH111
            raise InputError(f"program: there is no file '{stated}' from {folder}. Check its path")
        return path
    settings = external_solvers()[name].settings
    peers = os.environ.get("CSPBENCH_PEERS")
    homes = [*Path(peers).absolute().glob("lib/python*/site-packages")] if peers else []
    for home in (*homes, Path(sysconfig.get_path("purelib"))):
        if found := sorted(home.glob(settings["program"])):
            return found[-1]
    raise InputError(
        f"preset {name} needs its program. Run `pip install {settings['package']}`, "
        'or give program = "PATH"'
    )
