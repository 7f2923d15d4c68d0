"""Conflict-driven search (Marques-Silva and Sakallah, 1999), which can pause and go on."""

from cspsolve.engine.algorithm import create
from cspsolve.engine.atoms import ATOM, atom_at, push_atom, refute, variable_of, witness
from cspsolve.engine.counters import Counters
from cspsolve.engine.domains import NONE, Domains
from cspsolve.engine.history import EVENT, LEVEL, VARIABLE, History, common
from cspsolve.engine.network import Network
from cspsolve.jit import Int32s, IntRows, Ints, Method, Stack, State, int32s, kernel
from cspsolve.options.kinds import RESTART_POLICIES
from cspsolve.propagators.arithmetic.cost_bounds import CostBound
from cspsolve.search.branching.phase_saving import Phases
from cspsolve.search.context import SearchContext
from cspsolve.search.future import Future
from cspsolve.search.learning.analysis import Analysis
from cspsolve.search.learning.audit import Audit
from cspsolve.search.learning.cut import MOMENT, SLOT, Cut
from cspsolve.search.learning.decisions import Decisions
from cspsolve.search.learning.forgetting import Forgetting
from cspsolve.search.learning.levels import DECIDED, IS_FLIPPED, Levels
from cspsolve.search.learning.minimisation import Minimisation
from cspsolve.search.learning.propagation import Propagation
from cspsolve.search.learning.reasons import Reasons
from cspsolve.search.learning.store import Store
from cspsolve.search.learning.tally import Tally
from cspsolve.search.observer import ConflictObservers, Observers
from cspsolve.search.restarts.restart_policy import RestartPolicy
from cspsolve.search.resumable import EXHAUSTED, PAUSED, SOLVED, TIRED


class Learner(State):
    """The levels up to `floor` are never jumped over.

    To count, a decision with no solution left is flipped, and becomes the floor (Gebser et al.,
    2007). A supposition is a floor too, whose losses count as facts until it is withdrawn.
    """

    network: Network
    domains: Domains
    counters: Counters
    tally: Tally
    future: Future
    history: History
    levels: Levels
    store: Store
    propagation: Propagation
    reasons: Reasons
    analysis: Analysis
    audit: Audit
    cut: Cut
    minimisation: Minimisation
    forgetting: Forgetting
    decisions: Decisions
    phases: Phases
    restarts: RestartPolicy
    schedule_restart: Method
    observers: Observers
    conflict_observers: ConflictObservers
    constraints: Int32s  # by part
    nogood: Stack
    floor: int
    swept: int  # the first event whose variable may be fixed, and still in the future
    is_open: bool  # the present node is at a fixpoint, and has not been counted as a solution
    is_pending: bool  # it has not been propagated yet
    spent_level: int  # if the node is not open: the level under which nothing is left
    stops_at_solutions: bool
    is_refuted: bool  # at the root
    assumes: bool  # the floor is a level of assumptions, to which a refutation is traced
    units: Stack  # atoms that were refuted for good while the root was out of reach

    def __init__(
        self, context: SearchContext, bound: CostBound, known: IntRows, costs: Ints
    ) -> None:
        tally = create(Tally, context.options, context.stats)
        decisions = Decisions(context, tally.lcg_split_above)
        self.network = network = context.network
        self.domains, self.counters, self.future = network.domains, network.counters, context.future
        self.tally, self.history = tally, History(network.domains)
        self.levels, self.store = Levels(self.history), Store(self.history)
        self.propagation, self.reasons = (
            Propagation(network, self.store),
            Reasons(network, self.store),
        )
        self.analysis = analysis = Analysis(self.reasons, self.levels, decisions)
        self.cut, self.minimisation, self.nogood = analysis.cut, Minimisation(analysis), Stack()
        self.forgetting = Forgetting(self.store, tally.lcg_nogoods, tally.lcg_atoms)
        self.audit = Audit(self.reasons, bound, known, costs)
        self.decisions, self.phases = decisions, decisions.heuristics.phases
        self.restarts = context.make(RESTART_POLICIES[context.options.restarts])
        self.schedule_restart = self.restarts.schedule
        self.observers = Observers(context.observers)
        self.conflict_observers = ConflictObservers(context.observers)
        self.constraints = int32s(network.wiring.constraints_by_part())
        self.stops_at_solutions, self.units = True, Stack()
        self.attach(self.domains.trail)

    @kernel
    def start(self) -> None:
        self.schedule_restart()
        self.future.drop_fixed(self.domains)
        self.resume()

    @kernel
    def advance(self, steps: int) -> int:
        for _ in range(steps):
            assigned = NONE
            if self.network.work >= self.network.work_limit:
                return TIRED
            if self.is_pending:
                self.is_pending = False
            elif not self.is_open:
                if not self.retreat():
                    return EXHAUSTED
            elif self.counters.failures >= self.restarts.due_at:
                self.restart_above_floor()
                continue
            elif self.future.size > 0:
                assigned = self.descend()
            else:
                self.counters.solutions += 1
                self.is_open, self.spent_level = False, self.history.level
                if self.stops_at_solutions:
                    return SOLVED
                continue
            self.infer(assigned)
        return PAUSED

    @kernel(inline=True)
    def descend(self) -> int:
        """Returns the variable, if the decision assigned it."""
        self.phases.save()
        atom = self.decisions.next()
        self.levels.decide(atom)
        self.counters.nodes += 1
        self.network.work += 40
        return variable_of(atom) if self.domains.is_fixed(variable_of(atom)) else NONE

    @kernel(inline=False)
    def infer(self, assigned: int) -> None:
        """Until there is a fixpoint, or a conflict that no backjump can mend."""
        while not self.propagate():
            self.counters.failures += 1
            self.spent_level = self.history.level
            if self.spent_level > self.floor or self.assumes:
                self.analyse(assigned)
            if self.spent_level <= self.floor:
                if self.assumes:
                    self.analysis.trace_to_decisions(self.counters.failures)
                self.is_open = False
                return
            self.learn()
            assigned = NONE
        self.is_open = True
        self.sweep()
        if self.history.level == 0:  # or its losses would get into nogoods
            self.settle()
        self.account()
        if assigned != NONE:
            self.observers.observe(assigned, False, NONE)

    @kernel(inline=True)
    def propagate(self) -> bool:
        is_consistent = self.propagation.propagate()
        if len(self.audit.costs) > 0 and self.history.level > 0:
            self.audit.interrogate()
        return is_consistent

    @kernel(inline=True)
    def sweep(self) -> None:
        history, future, size = self.history, self.future, self.future.size
        for e in range(self.swept, history.size, EVENT):
            x = history.get(e + VARIABLE)
            if self.domains.sizes[x] == 1 and future.position[x] < size:
                size -= 1
                future.move(x, size)
        self.network.work += history.size - self.swept
        self.swept = history.size
        if size != future.size:
            future.size = size

    @kernel(inline=False)
    def analyse(self, assigned: int) -> None:
        reasons, analysis, culprit = self.reasons, self.analysis, self.network.culprit
        if self.propagation.failed == NONE:
            reasons.cite_nogood(self.store.violated)
        else:
            reasons.of_failure(self.propagation.failed)
        self.audit.test_cited()
        self.observers.observe(assigned, True, culprit)
        self.spent_level = analysis.resolve(self.floor, self.counters.failures)
        if culprit < 0 and analysis.first_part != NONE:  # weights need a constraint to blame
            self.observers.observe(NONE, True, self.constraints[analysis.first_part])
        self.conflict_observers.observe(self.cut.variables)

    @kernel(inline=False)
    def learn(self) -> None:
        """Store the cut as a nogood, jump back, and enforce it."""
        history, cut, store, atoms, tally = (
            self.history,
            self.cut,
            self.store,
            self.nogood,
            self.tally,
        )
        tally.minimised_atoms += self.minimisation.minimise()
        first = cut.latest_slot(NONE)
        second, level, lost = cut.latest_slot(first), 0, NONE
        atoms.size = 0
        push_atom(atoms, atom_at(cut, first))
        if second != NONE:
            e = cut.get(second + MOMENT)
            push_atom(atoms, atom_at(cut, second))
            level = history.get(e + LEVEL)
            lost = common(history.lost(e), atom_at(cut, second), self.domains)[0]
        self.levels.stamp += 1
        glue = 0
        for slot in range(0, cut.size, SLOT):
            if cut.get(slot + MOMENT) != NONE:
                glue += self.levels.note(history.get(cut.get(slot + MOMENT) + LEVEL))
                if slot != first and slot != second:
                    push_atom(atoms, atom_at(cut, slot))
        self.audit.test_nogood(atoms)
        self.counters.backtracks += 1
        self.back_to(max(level, self.floor))
        if self.forgetting.is_due():
            tally.forgotten_nogoods += self.forgetting.halve(
                self.counters.failures, self.network.work
            )
        nogood = store.add(atoms, glue, self.counters.failures)
        self.forgetting.count += 1
        if second != NONE:
            store.watch(nogood, 0, witness(atom_at(atoms, 0), self.domains))
            store.watch(nogood, 1, lost)
        elif self.assumes:
            push_atom(self.units, atom_at(atoms, 0))
        store.enforce(nogood, atom_at(atoms, 0))
        tally.learnt_nogoods += 1
        tally.learnt_atoms += atoms.size // ATOM
        self.network.work += 200

    @kernel(inline=True)
    def account(self) -> None:
        tally, reasons = self.tally, self.reasons
        tally.explanations += reasons.asked
        tally.general_explanations += reasons.general
        self.network.work += 2 * (
            reasons.work + self.analysis.work + self.minimisation.work + self.store.work
        )
        self.forgetting.watching += 2 * self.store.work
        reasons.asked = reasons.general = reasons.work = 0
        self.analysis.work = self.minimisation.work = self.store.work = 0

    @kernel(inline=False)
    def back_to(self, level: int) -> None:
        self.levels.back_to(level)
        self.store.heard = min(self.store.heard, self.history.size)
        self.swept = min(self.swept, self.history.size)
        self.audit.heard = min(self.audit.heard, self.history.size)

    @kernel(inline=True)
    def retreat(self) -> bool:
        """Flip the deepest decision that has an opposite left. False if there is none."""
        level = self.spent_level
        while level > 0 and self.levels.at(level, IS_FLIPPED):
            level -= 1
        if level == 0:
            return False
        atom = self.levels.decision(level)
        self.back_to(level - 1)
        self.levels.deny(atom)
        self.floor = level
        self.counters.nodes += 1
        self.counters.backtracks += 1
        return True

    @kernel(inline=False)
    def restart_above_floor(self) -> None:
        self.counters.restarts += 1
        self.schedule_restart()
        self.phases.save()
        self.back_to(self.floor)
        if self.floor == 0:
            self.settle()
        self.observers.restart()

    @kernel(inline=False)
    def settle(self) -> None:
        self.history.settle()
        self.store.heard = self.swept = self.audit.heard = 0

    @kernel(inline=False)
    def withdraw(self) -> None:
        """Back to the root, without what has been supposed or learnt from that."""
        self.back_to(0)
        if self.is_pending:
            self.is_pending = False
            self.network.forget_changes()
        self.floor, self.history.given, self.assumes = 0, 0, False
        self.forgetting.drop_supposed()

    @kernel(inline=False)
    def resume(self) -> None:
        """From the root, under a bound that holds for good."""
        self.withdraw()
        while self.units.size > 0:
            self.units.size -= ATOM
            atom = atom_at(self.units, self.units.size)
            self.is_refuted |= witness(atom, self.domains) == NONE
            if not self.is_refuted:
                refute(atom, self.domains)
        self.take_facts()
        self.is_refuted = not self.is_open
        if self.is_open:
            self.settle()

    def restart(self) -> None:
        self.resume()

    @kernel(inline=False)
    def suppose(self) -> None:
        """From the root, under a bound that may be out of reach."""
        self.withdraw()
        self.forgetting.supposed_at, self.floor = self.store.size, 1
        self.levels.open()
        self.take_facts()

    @kernel
    def assume(self, ranges: IntRows) -> None:
        """At the root: that variables lie between two indexes, which leaves each some value.

        What is learnt holds for good. If the search is exhausted, the cut has the ones to blame.
        """
        self.levels.open()
        self.floor, self.assumes, self.is_pending = 1, True, True
        for k in range(len(ranges)):
            self.domains.keep_between(ranges[k, 0], ranges[k, 1], ranges[k, 2])
        self.history.record(DECIDED)

    @kernel(inline=False)
    def take_facts(self) -> None:
        """The bound, and whatever the caller has removed at the floor."""
        self.history.record(DECIDED)
        self.is_open = (
            not self.is_refuted and self.propagation.run_standing() and self.propagation.propagate()
        )
        self.spent_level = self.floor
        if self.is_open:
            self.sweep()
            self.history.given = self.history.size if self.floor > 0 else 0
