"""Writes a problem as XCSP3."""

from collections.abc import Iterator

from cspsolve.errors import Unsupported
from cspsolve.formats.xcsp3.identifiers import distinct_ids
from cspsolve.formats.xcsp3.spelling import spell_expression, spell_tuples, spell_values
from cspsolve.model.all_different import AllDifferent
from cspsolve.model.intension import Intension
from cspsolve.model.problem import Constraint, Problem
from cspsolve.model.table import Table


def write_xcsp3(problem: Problem) -> str:
    """Read back, it has the same solutions, over the same variables in the same order."""
    ids = distinct_ids([variable.name for variable in problem.variables])
    lines = ['<instance format="XCSP3" type="CSP">', "  <variables>"]
    for name, variable in zip(ids, problem.variables, strict=True):
        lines.append(f'    <var id="{name}"> {spell_values(variable.values)} </var>')
    lines += ["  </variables>", "  <constraints>"]
    lines += [f"    {line}" for c in problem.constraints for line in _lines(c, ids)]
    return "\n".join([*lines, "  </constraints>", "</instance>", ""])


def _lines(constraint: Constraint, ids: list[str]) -> Iterator[str]:
    names = [ids[x] for x in constraint.scope]
    if isinstance(constraint, Table):
        tag = "supports" if constraint.relation.positive else "conflicts"
        tuples = spell_tuples(constraint.relation)
        if len(names) == 1:
            tuples = tuples.replace(")(", " ").strip("()")
        yield "<extension>"
        yield f"  <list> {' '.join(names)} </list>"
        yield f"  <{tag}> {tuples} </{tag}>"
        yield "</extension>"
    elif isinstance(constraint, Intension):
        yield f"<intension> {spell_expression(constraint.template, names.__getitem__)} </intension>"
    elif isinstance(constraint, AllDifferent):
        yield f"<allDifferent> {' '.join(names)} </allDifferent>"
    else:
        raise Unsupported(f"{type(constraint).__name__} cannot be written as XCSP3")
