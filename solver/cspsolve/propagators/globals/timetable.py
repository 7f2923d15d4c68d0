from functools import cached_property

import numpy as np

from cspsolve.engine.counters import Counters
from cspsolve.engine.domains import Domains
from cspsolve.jit import Ints, ints, kernel, zeros
from cspsolve.propagators.globals.global_propagator import CumulativePropagator, Tasks
from cspsolve.propagators.globals.overloads import Overloads
from cspsolve.propagators.globals.target import FAR


class Timetable(CumulativePropagator, name="timetable"):
    """cumulative, by the profile of the parts that tasks cover wherever they start."""

    deferred = True
    takes_wide = wakes_on_bounds = True

    times: Ints  # event 2i begins the compulsory part of task i, and event 2i + 1 ends it
    rises: Ints
    events: Ints  # by time; kept from call to call, so that sorting has little to do
    steps: Ints  # the profile is `loads[k]` from `steps[k]` up to `steps[k + 1]`
    loads: Ints

    def __init__(self, tasks: Tasks) -> None:
        super().__init__(tasks)
        self.events = ints(np.arange(2 * len(tasks.origins)))
        self.times, self.rises, self.steps, self.loads = zeros((4, 2 * len(tasks.origins)))
        self.tasks = tasks

    @cached_property
    def _explainer(self) -> Overloads:
        return Overloads(self.tasks)

    @kernel
    def propagate(self, domains: Domains, counters: Counters) -> bool:
        count, peak = self.draw_profile(domains), 0
        for load in self.loads[:count]:
            peak = max(peak, load)
        if not self.limit.narrow(peak, FAR, domains):
            return False
        capacity = self.limit.most(domains)
        for i in range(len(self.origins)):
            crowded = peak + domains.max(self.heights[i]) > capacity
            if crowded and not self.place(i, count, capacity, domains):
                return False
        return True

    @kernel(inline=True)
    def draw_profile(self, domains: Domains) -> int:
        times, events = self.times, self.events
        for i in range(len(self.origins)):
            begin = domains.max(self.origins[i])
            end = domains.min(self.origins[i]) + domains.min(self.lengths[i])
            height = domains.min(self.heights[i]) if begin < end else 0
            times[2 * i], times[2 * i + 1] = begin, end
            self.rises[2 * i], self.rises[2 * i + 1] = height, -height
        for stop in range(1, len(events)):
            event, hole = events[stop], stop
            while hole > 0 and times[event] < times[events[hole - 1]]:
                events[hole] = events[hole - 1]
                hole -= 1
            events[hole] = event
        count = load = 0
        for event in events:
            if self.rises[event] != 0:
                load += self.rises[event]
                count += count == 0 or self.steps[count - 1] != times[event]
                self.steps[count - 1], self.loads[count - 1] = times[event], load
        return count

    @kernel
    def place(self, i: int, count: int, capacity: int, domains: Domains) -> bool:
        x, length, height = self.origins[i], self.lengths[i], self.heights[i]
        if domains.min(height) > capacity:
            return domains.lower_max(length, 0)
        if domains.min(length) > 0 and not domains.lower_max(height, capacity):
            return False
        # Pruning may outdate these three, but they only pick the steps that are worth a look.
        earliest, latest_end = domains.min(x), domains.max(x) + domains.max(length)
        room = capacity - domains.max(height)
        for k in range(count - 1):
            begin, end = self.steps[k], self.steps[k + 1]
            if begin >= latest_end:
                break
            if end <= earliest or self.loads[k] <= room:
                continue
            if begin >= domains.max(x) + domains.max(length):
                break
            if self.times[2 * i] <= begin and end <= self.times[2 * i + 1]:
                if not domains.lower_max(height, capacity - self.loads[k] + self.rises[2 * i]):
                    return False
            elif end > domains.min(x) and self.loads[k] + domains.min(height) > capacity:
                # Without a height its own part drew no steps, but then it overloads nothing.
                shortest = domains.min(length)
                if shortest > 0 and not domains.remove_between(x, begin - shortest + 1, end - 1):
                    return False
                before = domains.max(x) < end
                if before and not domains.lower_max(length, max(begin - domains.min(x), 0)):
                    return False
        return True
