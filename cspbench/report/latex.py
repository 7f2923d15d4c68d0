"""Tables for a paper. The output can be `\\input`, and also compiles alone."""

import re
import textwrap
from collections.abc import Sequence

from cspbench.report.table import Cell, Table, one_line

ROWS_A_PAGE = 40
WIDEST = 40  # characters, past which a column of text wraps

_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {character: f"{{{character}}}" for character in "[]*"}  # or `\\` would take them
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
        '"': r"\texttt{\char34}",
        "–": "--",
        "−": "$-$",
        "×": r"$\times$",
        "≠": r"$\neq$",
        "≤": r"$\leq$",
        "≥": r"$\geq$",
    }
)
_ALONE = r"""% To \input this file, load the packages booktabs and graphicx. It also compiles alone.
\ifdefined\section\else
  \documentclass{article}\usepackage{booktabs,graphicx}\usepackage[margin=2cm]{geometry}
"""
# pdfLaTeX stops at a character that it has no glyph for, so such a one shows as its number.
_LETTERS_OF_TEX = "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿČčŁłŘřŠšŽžŐő"
_BY_NUMBER = r"  \ifdefined\DeclareUnicodeCharacter\DeclareUnicodeCharacter{X}{U+X}\fi" + "\n"
_BEGIN = r"""  \begin{document}\def\cspbenchfinish{\end{document}}
\fi
\providecommand{\cspbenchfit}[1]{\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{#1}}
"""
_END = "\\csname cspbenchfinish\\endcsname\n"


def escape(text: str) -> str:
    return re.sub("-(?=-)", "-\0", one_line(text)).translate(_ESCAPES).replace("\0", "{}")


def latex_tables(tables: Sequence[Table], cautions: Sequence[str]) -> str:
    """The cautions go in the first caption, so that they travel with the figures."""
    floats = [
        text
        for k, table in enumerate(tables)
        for text in _floats(table, cautions if k == 0 else ())
    ]
    body = "\n".join(floats)
    foreign = sorted({c for c in body if not c.isascii() and c not in _LETTERS_OF_TEX})
    declared = "".join(_BY_NUMBER.replace("X", f"{ord(c):04X}") for c in foreign)
    return f"{_ALONE}{declared}{_BEGIN}\n{body}\n{_END}"


def _floats(table: Table, cautions: Sequence[str]) -> list[str]:
    rows = list(table.cells())
    alignment = ""
    for k, column in enumerate(table.columns):
        is_wide = any(len(row[k].text) > WIDEST and " " in row[k].text for row in rows)
        alignment += "r" if table.is_numeric(column) else "p{6.5cm}" if is_wide else "l"
    floats = []
    for start in range(0, max(len(rows), 1), ROWS_A_PAGE):
        rest = "Continued." if start else " ".join([table.note, *cautions])
        lines = [
            r"\begin{table}[htbp]",
            r"\centering",
            textwrap.fill(
                rf"\caption{{{escape(f'{table.title}. {rest}')}}}",
                width=100,
                break_long_words=False,
                break_on_hyphens=False,
            ),
            r"\smallskip",
            rf"\cspbenchfit{{\begin{{tabular}}{{{alignment}}}",
            r"\toprule",
            _row([Cell(column.heading, False) for column in table.columns]),
            r"\midrule",
            *map(_row, rows[start : start + ROWS_A_PAGE]),
            r"\bottomrule",
            r"\end{tabular}}",
            r"\end{table}",
        ]
        if len(rows) > ROWS_A_PAGE:
            lines.append(r"\clearpage")  # LaTeX can hold back only so many floats
        floats.append("\n".join(lines) + "\n")
    return floats


def _row(cells: Sequence[Cell]) -> str:
    texts = (rf"\textbf{{{escape(c.text)}}}" if c.is_best else escape(c.text) for c in cells)
    return " & ".join(texts) + r" \\"
