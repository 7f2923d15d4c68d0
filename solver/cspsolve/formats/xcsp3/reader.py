"""The structure of an XCSP3 file: sections, blocks and groups."""

import re

from cspsolve.errors import InputError, Unsupported
from cspsolve.formats.xcsp3.constraints import READERS, Reader
from cspsolve.formats.xcsp3.terms import Terms
from cspsolve.formats.xcsp3.variables import Declarations
from cspsolve.formats.xml_document import Document, Element, child, text_of
from cspsolve.model.problem import Problem


def read_xcsp3(document: Document) -> Problem:
    with document.placing_errors():
        return _Reader(document).read()


class _Reader:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.problem = Problem()
        self.declarations = Declarations(self.problem)
        self.terms = Terms(self.declarations)

    def read(self) -> Problem:
        root = self.document.root
        if root.get("type", "CSP") != "CSP":
            raise Unsupported(f"instances of type '{root.get('type')}' are not supported")
        for element in child(root, "variables"):
            self.document.current = element
            self.declarations.declare(element)
        for section in root:
            self.document.current = section
            if section.tag == "constraints":
                self.read_block(section)
            elif section.tag not in ("variables", "annotations"):
                raise Unsupported(f"<{section.tag}> is not supported")
        self.declarations.mark_padding({x for c in self.problem.constraints for x in c.scope})
        return self.problem

    def read_block(self, block: Element) -> None:
        for element in block:
            self.document.current = element
            if element.tag == "block":
                self.read_block(element)
            elif element.tag == "group":
                self.read_group(element)
            else:
                self.terms.arguments = ()
                self.problem.constraints += _reader_of(element)(element, self.terms)

    def read_group(self, group: Element) -> None:
        if len(group) == 0 or group[0].tag == "args":
            raise InputError("a <group> must start with a constraint. Add its template")
        template, *lines = group
        read = _reader_of(template)
        self.terms.numbered = _count_numbered(template)
        for line in lines:
            self.document.current = line
            if line.tag != "args":
                raise InputError(f"expected <args> after a group's template, not <{line.tag}>")
            self.terms.arguments = self.terms.read(text_of(line))
            self.problem.constraints += read(template, self.terms)


def _reader_of(element: Element) -> Reader:
    for name in ("reifiedBy", "hreifiedFrom", "hreifiedTo", "violationCost"):
        if element.get(name) is not None:
            raise Unsupported(f"the attribute '{name}' is not supported")
    if element.tag not in READERS:
        raise Unsupported(f"the constraint <{element.tag}> is not supported")
    return READERS[element.tag]


def _count_numbered(template: Element) -> int:
    texts = (text_of(part) for part in template.iter())
    numbers = [int(n) for text in texts if "%" in text for n in re.findall("%([0-9]{1,9})", text)]
    return max(numbers, default=-1) + 1
