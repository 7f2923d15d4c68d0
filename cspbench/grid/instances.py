"""`[[instances]]`: files and generators."""

import glob
import json
import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from cspbench.grid import keys
from cspbench.grid.document import MOST_RUNS, Block, any_case, fill_name, shown
from cspbench.runner.job import Attachment, Generated, InstanceFile
from cspsolve.errors import InputError
from cspsolve.formats.sniffing import sniff
from cspsolve.generators.generator import GENERATORS, make_generator

INSTANCE_NAME = re.compile(r"\.(xml|xcsp3?|cnf|col)(\.(gz|bz2|xz|lzma))?$", re.IGNORECASE)


class Group(NamedTuple):
    """One file, or a generator's instances at one point of its parameters."""

    label: str
    family: str
    params: str
    key: int
    source: InstanceFile | Generated
    path: Path | None = None


class Instance(NamedTuple):
    """Kept this small because a grid may have millions."""

    group: Group
    seed: int | None = None

    @property
    def label(self) -> str:
        return self.group.label if self.seed is None else f"{self.group.label}#{self.seed}"

    @property
    def key(self) -> int:
        return self.group.key if self.seed is None else keys.numbered_key(self.group.key, self.seed)

    @property
    def source(self) -> InstanceFile | Generated:
        source = self.group.source
        return source._replace(seed=self.seed or 0) if isinstance(source, Generated) else source


def read_instances(
    blocks: list[Block], folder: Path, most: int, note: Callable[[str], None]
) -> list[Instance]:
    """An instance that two blocks name is taken once, from the first."""
    instances: list[Instance] = []
    taken: dict[tuple[str, int], set[int | None]] = {}
    for block in blocks:
        if ("path" in block.values) == ("generator" in block.values):
            if "path" not in block.values:
                block.refuse_unknown(["path", "generator", "family", "colours", "count"])
            raise block.error('give either path = "..." or generator = "..."')
        with block.placing_errors():
            found = _files(block, folder, note) if "path" in block.values else _generated(block)
            for group, seeds in found:
                if len(instances) + len(seeds) > most:
                    raise InputError(
                        f"the grid passes the limit of {MOST_RUNS:,} runs. "
                        "Lower count or seeds, or split the grid"
                    )
                seen = taken.setdefault((group.label, group.key), set())
                instances += [Instance(group, seed) for seed in seeds if seed not in seen]
                seen.update(seeds)
    return instances


def _whole(values: dict[str, Any], key: str, default: int, least: int) -> int:
    value = values.pop(key, default)
    if type(value) is not int or not least <= value < 2**62:
        raise InputError(f"{key} must be a whole number of at least {least}, not {value!r}")
    return value


def _generated(block: Block) -> Iterator[tuple[Group, range | list[None]]]:
    for values in block.points(key for key in block.values if key != "family"):
        name = any_case(values.pop("generator"), GENERATORS)
        count, first = _whole(values, "count", 1, 1), _whole(values, "seed", 0, 0)
        generator = make_generator(name, values)
        if not generator.is_random and (count, first) != (1, 0):
            raise InputError(f"count and seed have no effect: {name} is not random. Remove them")
        parameters = generator.parameters
        label = f"{name}({','.join(f'{key}={shown(v)}' for key, v in parameters.items())})"
        every = {key: value for key, value in vars(generator).items() if value is not None}
        family = fill_name(block.text("family") or name, {"generator": name, **every})
        key = keys.content_key("generator", name, parameters)
        group = Group(label, family, json.dumps(every), key, Generated(generator, 0))
        yield group, range(first, first + count) if generator.is_random else [None]


def _files(
    block: Block, folder: Path, note: Callable[[str], None]
) -> Iterator[tuple[Group, list[None]]]:
    block.refuse_unknown(["path", "family", "colours"])
    for values in block.points(["path", "colours"]):
        if not isinstance(values["path"], str) or not values["path"] or "\0" in values["path"]:
            raise InputError(f"path must be text in quotes, not {values['path']!r}")
        settings = {"colours": _whole(values, "colours", 1, 1)} if "colours" in values else {}
        for name in _matches(values["path"], folder, note):
            group = file_group(folder, name, settings.get("colours"))
            if family := block.text("family"):
                group = group._replace(family=fill_name(family, settings))
            yield group, [None]


def file_group(folder: Path, name: str, colours: int | None) -> Group:
    path, label = folder / name, os.fsencode(name).decode(errors="backslashreplace")
    try:
        digest = keys.file_digest(path)
    except OSError:  # its runs will be recorded with the cause
        digest = keys.bytes_digest(os.fsencode(name))
    source = InstanceFile(Attachment(label, digest), colours)
    settings = {} if colours is None else {"colours": colours}
    label += "" if colours is None else f"(colours={colours})"
    family = os.fsencode(Path(os.path.normpath(path)).parent.name).decode(errors="replace")
    key = keys.content_key("file", digest, settings)
    return Group(label, family, json.dumps(settings), key, source, path)


def _matches(pattern: str, folder: Path, note: Callable[[str], None]) -> list[str]:
    """Relative to `folder`. In a folder or a glob, files that are no instances are passed over."""
    pattern = os.path.expanduser(pattern)  # noqa: PTH111  (pathlib raises for an unknown user)
    if (folder / pattern).is_file():
        return [os.path.normpath(pattern) if ".." not in pattern else pattern]
    names: set[str] = set()
    for match in [pattern] if (folder / pattern).is_dir() else _glob(pattern, folder):
        is_folder = (folder / match).is_dir()
        names.update(_glob(f"{glob.escape(match)}/**/*", folder) if is_folder else [match])
    files = sorted(str(Path(name)) for name in names if not (folder / name).is_dir())
    kept = [name for name in files if _may_be_instance(folder / name)]
    if not kept:
        what = f"{len(files)} files, but no instance," if files else "nothing"
        raise InputError(f"path {pattern!r} matches {what} from {folder}. Check the path")
    if others := sorted(set(files) - set(kept)):
        more = f" and {len(others) - 3} more" if len(others) > 3 else ""
        note(f"Passed over, as no instances: {', '.join(others[:3])}{more}.")
    return kept


def _glob(pattern: str, folder: Path) -> list[str]:
    return glob.glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207  (it may be absolute)


def _may_be_instance(path: Path) -> bool:
    """A broken instance is kept, so that its runs say what is wrong with it."""
    if path.exists() and not path.is_file():  # reading a pipe or a device could last for ever
        return False
    if INSTANCE_NAME.search(path.name):
        return True
    try:
        return sniff(path.read_bytes()) is not None
    except (OSError, InputError):
        return True
