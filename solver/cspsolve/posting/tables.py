"""Posts tables and expressions, with the algorithm that the options name or that `auto` picks."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from cspsolve.engine.bits import words_for
from cspsolve.engine.propagator import Propagator
from cspsolve.jit import ints
from cspsolve.layouts.clause_forms import TableClause, clause_of
from cspsolve.layouts.expression_program import fits_machine_words
from cspsolve.layouts.indexed_tables import IndexedTable
from cspsolve.layouts.membership import Membership
from cspsolve.options.kinds import TABLE_ALGORITHMS
from cspsolve.posting import auto_choice
from cspsolve.posting.builder import Builder, post
from cspsolve.posting.clauses import post_table_clause
from cspsolve.posting.intension import post_on_wide, post_untabulated
from cspsolve.posting.relation_forms import Reduced, Relational
from cspsolve.posting.stand_ins import with_stand_ins
from cspsolve.posting.task_orders import post_if_disjunction
from cspsolve.problem.constraints.intension import Intension
from cspsolve.problem.constraints.table import Table
from cspsolve.problem.problem import Values
from cspsolve.propagators.tables.dense_table import DenseTable
from cspsolve.propagators.tables.starred_conflicts import StarredConflicts
from cspsolve.propagators.tables.str_n_short import StrNShort
from cspsolve.propagators.tables.table_reasons import reasons_for
from cspsolve.propagators.testers import ExpressionTester, TableTester
from cspsolve.propagators.unary import Unary

MOST_SPELLED_OUT = 2**20  # tuples that `auto` lets starred rows become


@post.register(Table)
@post.register(Intension)
@post.register(Reduced)
def post_relational(source: Relational, builder: Builder) -> None:
    binary, table = builder.options.binary, builder.options.table
    if builder.in_decomposition:
        binary = table = "auto"
    is_free = isinstance(source, Intension) and binary == table == "auto" and not builder.testing
    if is_free and post_if_disjunction(source, builder):  # type: ignore[arg-type]
        return
    if builder.uses_intervals and any(map(builder.is_wide, source.scope)):
        is_chosen = table != "auto" or (binary != "auto" and len(source.scope) == 2)
        if isinstance(source, Table):
            source = with_stand_ins(builder, source)
        elif isinstance(source, Intension) and not is_chosen:
            post_on_wide(source, builder)
            return
    scope = list(dict.fromkeys(source.scope))
    domains = [builder.listed(x) for x in scope]
    if not scope and not isinstance(source, Reduced):
        builder.contradictory |= not source.holds(())
    elif builder.testing:
        _post_tester(source, scope, domains, builder)
    elif len(scope) == 2 and binary != "auto":
        builder.add_binary(binary, scope[0], scope[1], builder.forms.matrices(source, domains))
    elif table != "auto":
        _post_table(table, source, scope, domains, builder)
    elif len(scope) == 1:
        _post_unary(source, scope[0], builder)
    elif isinstance(source, Intension) and post_untabulated(source, domains, builder):
        return
    elif auto_choice.fits_bit_matrix(domains):
        matrices = builder.forms.matrices(source, domains)
        algorithm = auto_choice.binary_algorithm(matrices, builder.vector_words)
        builder.vector_words += matrices.first.size + matrices.second.size
        builder.add_binary(algorithm, scope[0], scope[1], matrices)
    elif clause := _clause_in(source, domains, builder):
        post_table_clause(builder, scope, clause)
        return
    elif _is_too_starry(indexed := builder.forms.table(source, domains)) and not indexed.positive:
        # What a preprocessor has made consistent must stay so, whatever that costs.
        kind = StrNShort if isinstance(source, Reduced) else StarredConflicts
        _add_table(kind(scope, indexed), indexed, builder)
    elif indexed.derived(auto_choice.is_dense):
        _add_table(DenseTable(scope, indexed), indexed, builder)
    else:
        _post_table(auto_choice.table_algorithm(indexed), source, scope, domains, builder)
    builder.relations.append(source)


def _clause_in(
    source: Relational, domains: Sequence[Values], builder: Builder
) -> TableClause | None:
    may_be_one = isinstance(source, Intension) or all(len(values) <= 2 for values in domains)
    if not (builder.options.simplify and may_be_one):
        return None
    return builder.forms.table(source, domains).derived(clause_of)


def _post_table(
    name: str, source: Relational, scope: Sequence[int], domains: Sequence[Values], builder: Builder
) -> None:
    algorithm = TABLE_ALGORITHMS[name]
    table = builder.forms.table(source, domains, algorithm.positive)
    table = table if algorithm.takes_stars else table.without_stars()
    _add_table(builder.make(algorithm, scope, table), table, builder)


def _add_table(propagator: Propagator, table: IndexedTable, builder: Builder) -> None:
    builder.add(propagator)
    wiring = builder.wiring
    wiring.explainers[len(wiring.parts) - 1] = partial(reasons_for, propagator.scope, table)


def _post_unary(source: Relational, x: int, builder: Builder) -> None:
    allowed = builder.forms.dense(source, [builder.listed(x)])
    packed = np.zeros(8 * words_for(len(allowed)), np.uint8)
    packed[: (len(allowed) + 7) >> 3] = np.packbits(allowed, bitorder="little")
    builder.add(Unary(x, ints(packed.view(np.int64))))


def _post_tester(
    source: Relational, scope: Sequence[int], domains: Sequence[Values], builder: Builder
) -> None:
    if isinstance(source, Intension) and fits_machine_words(source.template, domains):
        builder.add(ExpressionTester(scope, builder.forms.program(source)))
    elif not _is_too_starry(table := builder.forms.table(source, domains)):
        builder.add(TableTester(scope, table.without_stars().derived(Membership)))
    elif table.positive:
        builder.add(TABLE_ALGORITHMS["ct"](scope, table))
    else:
        builder.add(StarredConflicts(scope, table))


def _is_too_starry(table: IndexedTable) -> bool:
    if not table.has_stars:
        return False
    return min(table.derived(IndexedTable.expanded_count), table.candidates) > MOST_SPELLED_OUT
