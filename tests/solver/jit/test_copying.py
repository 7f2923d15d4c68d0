"""Copies of states, which only kernels use."""

import numpy as np
import pytest

from cspsolve.engine.sparse_set import SparseSet
from cspsolve.jit import Stack, Trail, ints
from cspsolve.jit.arrays import address_of_array
from cspsolve.jit.copying import CannotCopy, Copy, Image
from cspsolve.propagators.arithmetic.sums import SumWithin


def words_at(copy, address, count):
    start = (address - address_of_array(copy.words)) // 8
    assert 0 <= start <= len(copy.words) - count
    return copy.words[start : start + count]


def field_of(copy, state, name):
    slots = words_at(copy, int(copy.moved([state.address])[0]), state.slot_count)
    return int(slots[state.fields[name].slot])


def test_a_copy_points_to_its_own_parts_and_to_the_constants():
    total, trail = SumWithin({3: 5, 4: -7}, 0, 9), Trail()
    image = Image([total], [{"shared": [total.scope]}])
    first, second = Copy(image), Copy(image)
    first.attach(trail)
    for copy in (first, second):
        assert field_of(copy, total, "high") == 9
        assert field_of(copy, total, "scope") == address_of_array(total.scope)
        assert field_of(copy, total, "sum") == copy.moved([total.sum.address])[0]
        assert words_at(copy, field_of(copy, total.sum, "terms"), 4).tolist() == [3, 5, 4, -7]
    assert words_at(first, field_of(first, total, "sum"), 1)[0] == trail.address
    assert words_at(second, field_of(second, total, "sum"), 1)[0] == total.sum.slots[0] == 0


def test_views_of_one_array_still_overlap():
    numbers, states = np.arange(9, dtype=np.int32), [SparseSet(1), SparseSet(1)]
    states[0].items, states[1].items = numbers[:6], numbers[3:]
    copy = Copy(Image(states, []))
    starts = [field_of(copy, state, "items") for state in states]
    assert starts[1] - starts[0] == 12
    assert words_at(copy, starts[0], 5).view(np.int32)[:9].tolist() == numbers.tolist()
    assert copy.moved(ints([1, 2**62])).tolist() == [1, 2**62]


def test_a_state_that_can_grow_is_not_copied():
    with pytest.raises(CannotCopy):
        Image([Stack()], [])
