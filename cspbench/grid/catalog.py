"""The named algorithms of `catalog/`."""

import tomllib
from functools import cache
from typing import Any, NamedTuple

from cspbench.shipped import shipped
from cspsolve.errors import InputError, did_you_mean


class Entry(NamedTuple):
    about: str
    settings: dict[str, Any]


@cache
def _read(file: str) -> dict[str, Entry]:
    tables = tomllib.loads((shipped("catalog") / file).read_text(encoding="utf-8"))
    return {name: Entry(table.pop("about"), table) for name, table in tables.items()}


def presets() -> dict[str, Entry]:
    return _read("presets.toml")


def external_solvers() -> dict[str, Entry]:
    return _read("solvers.toml")


def preset(name: str) -> dict[str, Any]:
    """The options of a preset, for `cspsolve.solve`."""
    for known, entry in presets().items():
        if known.lower() == str(name).lower():
            return dict(entry.settings)
    if str(name).lower() in external_solvers():
        raise InputError(f"{name} is an external solver, which only a grid can run")
    names = [*presets(), *external_solvers()]
    raise InputError(f"there is no preset {name!r}. {did_you_mean(name, names)}")
