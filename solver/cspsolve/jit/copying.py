"""Copies of states that no kernel has used yet, which are far quicker to make than new ones."""

import ctypes
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from cspsolve.jit.arrays import LAYOUTS, Ints, address_of_array, filled, ints, offsets, zeros
from cspsolve.jit.kernel import INTERPRETER, kernel
from cspsolve.jit.native import peek
from cspsolve.jit.stack import Stack
from cspsolve.jit.state import TRAIL_SLOT, Method, State

WORD = 8


class CannotCopy(Exception):
    """A state may hold an address that a copy would not know to change."""


class Image:
    """The memory of some states, each followed by the states and arrays that it points to.

    Only kernels use a copy. Python goes on reading the originals, and so sees none of its changes.
    """

    def __init__(self, states: Sequence[State], constants: Iterable[object]) -> None:
        """States and arrays in `constants`, at any depth, are shared and not copied."""
        if INTERPRETER.get():  # plain Python reads attributes, and not memory
            raise CannotCopy
        shared, shared_blocks = _contents(constants)
        blocks, pointers, trails = [zeros((0, 3))], [zeros(0)], [zeros(0)]
        for kind, addresses, owners in _by_kind(states, shared):
            blocks.append(np.column_stack([addresses, addresses + WORD * kind.slot_count, owners]))
            trails.append(addresses + WORD * TRAIL_SLOT)
            for field in (kind.fields[name] for name in sorted(kind._references)):
                cells = addresses + WORD * field.slot
                if not field.is_state:
                    starts, *shape = (_read(cells + WORD * k) for k in range(field.width))
                    lengths = np.prod(shape, axis=0) * LAYOUTS[field.kind].dtype.itemsize
                    is_own = (lengths > 0) & ~shared_blocks.hold(starts)
                    blocks.append(np.column_stack([starts, starts + lengths, owners])[is_own])
                    cells = cells[is_own]
                pointers.append(cells)
        self.blocks = _Blocks(np.concatenate(blocks))
        self.words = self.blocks.gathered()
        cells = np.concatenate(pointers)
        self.pointers = self.blocks.place(cells[self.blocks.hold(_read(cells))]) // WORD
        self.words[self.pointers] = self.blocks.place(self.words[self.pointers])
        self.trails = self.blocks.place(np.concatenate(trails)) // WORD


class Copy:
    def __init__(self, image: Image) -> None:
        self.image, self.words = image, image.words.copy()
        self.words[image.pointers] += address_of_array(self.words)

    def moved(self, addresses: Any) -> Any:
        """Those of the originals become those of their copies. Others stay."""
        blocks, addresses = self.image.blocks, np.array(addresses)
        is_copied = blocks.hold(addresses)
        addresses[is_copied] = address_of_array(self.words) + blocks.place(addresses[is_copied])
        return addresses

    def attach(self, trail: State) -> None:
        self.words[self.image.trails] = trail.address


class _Blocks:
    """Stretches of memory, in whole words. Those that overlap, as views may, become one."""

    def __init__(self, rows: Any) -> None:
        """A row is a start, a stop, and a rank in the order in which they are laid end to end."""
        starts, stops, ranks = np.vstack([(0, 0, 0), rows[np.argsort(rows[:, 0])]]).T
        starts, reached = starts & -WORD, np.maximum.accumulate((stops + WORD - 1) & -WORD)
        firsts = np.flatnonzero(np.append(True, starts[1:] >= reached[:-1]))
        self.starts, self.stops = starts[firsts], np.maximum.reduceat(reached, firsts)
        order = np.argsort(np.minimum.reduceat(ranks, firsts), kind="stable")
        self.places = zeros(len(order))
        self.places[order] = offsets((self.stops - self.starts)[order])[:-1]

    def _block_of(self, addresses: Any) -> Any:
        return np.searchsorted(self.starts, addresses, "right") - 1

    def hold(self, addresses: Any) -> Any:
        return addresses < self.stops[self._block_of(addresses)]

    def place(self, addresses: Any) -> Any:
        return addresses + (self.places - self.starts)[self._block_of(addresses)]

    def gathered(self) -> Any:
        counts = (self.stops - self.starts) // WORD
        words = zeros(counts.sum())
        _gather(self.starts, counts, self.places // WORD, words)
        return words


@kernel
def _gather(addresses: Ints, counts: Ints, places: Ints, words: Ints) -> None:
    for k in range(len(addresses)):
        for w in range(counts[k]):
            words[places[k] + w] = peek(addresses[k] + WORD * w)


def _read(cells: Any) -> Any:
    words = zeros(len(cells))
    _gather(cells, filled(len(cells), 1), ints(np.arange(len(cells))), words)
    return words


def _by_kind(states: Sequence[State], seen: set[int]) -> Iterator[tuple[type[State], Any, Any]]:
    """A class, the addresses of some of its instances, and which of `states` each is part of."""
    waiting: list[Iterable[tuple[State, int]]] = [zip(states, range(len(states)), strict=True)]
    while waiting:
        groups = defaultdict(list)
        for pair in waiting.pop():
            if id(state := pair[0]) not in seen:
                seen.add(id(state))
                groups[type(state)].append(pair)
        for kind, pairs in groups.items():
            is_foreign = not kind.__module__.startswith("cspsolve.")
            has_method = any(field.kind is Method for field in kind.fields.values())
            if is_foreign or has_method or issubclass(kind, Stack):
                raise CannotCopy
            members, owners = zip(*pairs, strict=True)
            yield kind, ints([ctypes.addressof(state.slots) for state in members]), ints(owners)
            for name in kind._nested:
                waiting.append(zip([vars(state)[name] for state in members], owners, strict=True))


def _contents(constants: Iterable[object]) -> tuple[set[int], _Blocks]:
    """The identities of all that they hold, and the memory of the arrays among that."""
    seen, rows, waiting = set(), [], list(constants)
    while waiting:
        if id(item := waiting.pop()) in seen:
            continue
        seen.add(id(item))
        if isinstance(item, np.ndarray):
            start = address_of_array(item)
            rows.append((start, start + item.nbytes * item.flags.c_contiguous, 0))
        elif isinstance(item, dict):
            waiting += item.values()
        else:
            is_listing = isinstance(item, tuple | list)
            waiting += item if is_listing else getattr(item, "__dict__", {}).values()  # type: ignore[arg-type]
    return seen, _Blocks(ints(rows).reshape(-1, 3))
