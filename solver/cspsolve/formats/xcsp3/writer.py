"""Writes a problem as XCSP3."""

import json
from collections.abc import Hashable, Iterable, Iterator, Sequence
from html import escape

from cspsolve.errors import Unsupported
from cspsolve.formats.xcsp3.identifiers import distinct_ids
from cspsolve.formats.xcsp3.portable import portable_constraints
from cspsolve.formats.xcsp3.spelling import spell_expression, spell_tuples, spell_values
from cspsolve.model.all_different import AllDifferent
from cspsolve.model.intension import Intension
from cspsolve.model.problem import Constraint, Problem, Variable, domain
from cspsolve.model.table import Table

LONGEST_REPEATED = 60  # characters; a longer domain is written once


def write_xcsp3(problem: Problem) -> str:
    """Read back, it has the same solutions, over the same variables in the same order.

    Symbolic values are written as the integers that stand for them.
    """
    if not problem.variables:  # XCSP3 wants one
        problem = Problem([Variable("unused", domain([0]))], problem.constraints)
    ids = distinct_ids([variable.name for variable in problem.variables])
    groups = _groups(portable_constraints(problem))
    sections = [
        *_element("variables", _declarations(problem.variables, ids)),
        *_element("constraints", (line for group in groups for line in _group(group, ids))),
    ]
    return "\n".join([*_element("instance", sections, ' format="XCSP3" type="CSP"'), ""])


def _element(tag: str, lines: Iterable[str], attributes: str = "") -> list[str]:
    return [f"<{tag}{attributes}>", *(f"  {line}" for line in lines), f"</{tag}>"]


def _declarations(variables: Sequence[Variable], ids: list[str]) -> Iterator[str]:
    spelled: dict[int, tuple[str, str]] = {}
    for name, variable in zip(ids, variables, strict=True):
        if id(variable.values) not in spelled:
            # An empty domain is not valid. A false constraint stands for it.
            spelled[id(variable.values)] = name, spell_values(variable.values) or "0"
        first, values = spelled[id(variable.values)]
        start = f'<var id="{name}"{_note(variable, name)}'
        is_alias = first != name and len(values) > LONGEST_REPEATED
        yield f'{start} as="{first}"/>' if is_alias else f"{start}> {values} </var>"


def _note(variable: Variable, name: str) -> str:
    """What the id and the integers no longer show."""
    words = [] if name == variable.name else [variable.name]
    if variable.labels is not None:
        words += [f"{v}={variable.labels[v]}" for v in variable.values.tolist()]
    return f' note="{escape(json.dumps(" ".join(words))[1:-1])}"' if words else ""


def _groups(constraints: Iterable[Constraint]) -> Iterable[list[Constraint]]:
    """The order is kept, except that a table joins the first that has its relation."""
    groups: dict[Hashable, list[Constraint]] = {}
    key: Hashable = None
    previous = None
    for constraint in constraints:
        template = constraint.template if isinstance(constraint, Intension) else None
        if isinstance(constraint, Table) and len(constraint.scope) > 1:
            key = constraint.relation
        elif template is None or template != previous:
            key = len(groups)
        groups.setdefault(key, []).append(constraint)
        previous = template
    return groups.values()


def _group(group: list[Constraint], ids: list[str]) -> list[str]:
    first = group[0]
    if len(group) == 1:
        return _constraint(first, [ids[x] for x in first.scope])
    template = _constraint(first, [f"%{i}" for i in range(len(first.scope))])
    arguments = (f"<args> {' '.join([ids[x] for x in c.scope])} </args>" for c in group)
    return _element("group", [*template, *arguments])


def _constraint(constraint: Constraint, names: list[str]) -> list[str]:
    """`names` are those of its scope."""
    if isinstance(constraint, Table):
        relation = constraint.relation
        tag = "supports" if relation.positive else "conflicts"
        is_unary = len(names) == 1
        tuples = spell_values(domain(relation.tuples[:, 0])) if is_unary else spell_tuples(relation)
        parts = [f"<list> {' '.join(names)} </list>", f"<{tag}> {tuples} </{tag}>"]
        return _element("extension", parts)
    if isinstance(constraint, Intension):
        return [
            f"<intension> {spell_expression(constraint.template, names.__getitem__)} </intension>"
        ]
    if isinstance(constraint, AllDifferent):
        return [f"<allDifferent> {' '.join(names)} </allDifferent>"]
    raise Unsupported(f"{type(constraint).__name__} cannot be written as XCSP3")
