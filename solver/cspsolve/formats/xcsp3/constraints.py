"""Readers of single constraints, by tag."""

from collections.abc import Callable, Iterable

import numpy as np

from cspsolve.errors import InputError, Unsupported
from cspsolve.formats.functional import Template, parse_expression
from cspsolve.formats.numbers import intervals
from cspsolve.formats.tuples import read_relation
from cspsolve.formats.xcsp3.terms import Terms
from cspsolve.formats.xml_document import Element, child, text_of
from cspsolve.model.all_different import AllDifferent
from cspsolve.model.problem import Constraint
from cspsolve.model.table import Relation, Table

Reader = Callable[[Element, Terms], Iterable[Constraint]]
READERS: dict[str, Reader] = {}


def reads(tag: str) -> Callable[[Reader], Reader]:
    return lambda reader: READERS.setdefault(tag, reader)


@reads("intension")
def read_intension(element: Element, terms: Terms) -> Iterable[Constraint]:
    arguments = terms.arguments

    def read_template() -> Template:
        text = element.findtext("function") or text_of(element)
        terms.arguments = [Template.parameter(i) for i in range(len(arguments))]
        template = Template(parse_expression(text, terms.read_word))
        terms.arguments = arguments
        return template

    return [terms.once((element, len(arguments)), read_template).apply(arguments)]


@reads("extension")
def read_extension(element: Element, terms: Terms) -> Iterable[Constraint]:
    names, text, positive = terms.once(element, lambda: _extension_parts(element))
    scope = terms.variables(names)
    if not scope:
        raise InputError("the <list> of an <extension> is empty. Name its variables")
    if len(scope) == 1 and "(" not in text:
        return [Table(scope, _unary_relation(text, scope[0], positive, terms))]
    relation = terms.once(
        (text, len(scope), positive),
        lambda: read_relation(text, len(scope), positive, ")", terms.value),
    )
    return [Table(scope, relation)]


def _extension_parts(element: Element) -> tuple[str, str, bool]:
    if element.get("type"):
        raise Unsupported(f"tables of type '{element.get('type')}' are not supported")
    tags = [part.tag for part in element]
    if tags not in (["list", "supports"], ["list", "conflicts"]):
        raise InputError("an <extension> must hold a <list>, then <supports> or <conflicts>")
    return text_of(element[0]), text_of(element[1]), tags[1] == "supports"


def _unary_relation(text: str, x: int, positive: bool, terms: Terms) -> Relation:
    """Its ranges may be far wider than the domain, so only the domain's values are listed."""
    variable = terms.declarations.problem.variables[x]
    listed = np.full(len(variable.values), "*" in text)
    if variable.labels is not None:
        listed |= [variable.labels[v] in text.split() for v in variable.values.tolist()]
    else:
        for low, high in intervals(text.replace("*", " ")):
            listed[slice(*np.searchsorted(variable.values, (low, high + 1)))] = True
    return Relation(variable.values[listed].reshape(-1, 1), positive)


@reads("allDifferent")
def read_all_different(element: Element, terms: Terms) -> Iterable[Constraint]:
    if len(element) > 1 or element.find("matrix") is not None:
        raise Unsupported("this form of <allDifferent> is not supported")
    return [
        AllDifferent(terms.variables(text_of(child(element, "list") if len(element) else element)))
    ]
