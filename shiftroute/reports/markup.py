"""A report as Markdown, LaTeX or HTML. Users' text stays text in each."""

import re
import textwrap
from collections.abc import Callable, Iterator, Sequence
from functools import cache

import jinja2

from shiftroute.reports.document import Figure, Section, Table
from shiftroute.reports.layout import harmless

# In characters.
_LONG_TEXT, _WIDE_TABLE, _HEADING_WIDTH = 28, 55, 7
_ONE_COLUMN, _ROWS_A_FLOAT = 45, 45
_MARKDOWN_MARKS = re.compile(r"[\\`*\[\]<>|&~#$]|(?<![^\W_])_|_(?![^\W_])")
_LATEX_SPELLING = str.maketrans(
    {mark: "\\" + mark for mark in "&%$#_{}"}
    | {mark: "{" + mark + "}" for mark in "[*`"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)


def markdown(title: str, sections: Sequence[Section]) -> str:
    """Without the figures."""
    parts = [f"# {_in_markdown(title)}"]
    for section in sections:
        if blocks := [block for block in section.blocks if not isinstance(block, Figure)]:
            parts.append(f"{'#' * section.level} {_in_markdown(section.title)}")
            parts += [
                _in_markdown(each) if isinstance(each, str) else _markdown_table(each) for each in blocks
            ]
    return "\n\n".join(parts) + "\n"


def latex(sections: Sequence[Section]) -> str:
    """The tables, to be input into a paper. The sentences are comments."""
    return _latex(sections, "booktabs,longtable", _long_table)


def two_column_latex(sections: Sequence[Section]) -> str:
    """The same as floats, since longtable does not work in two columns."""
    return _latex(sections, "booktabs,adjustbox", _floats)


def _latex(
    sections: Sequence[Section], packages: str, lines_of: Callable[[str, Table], Iterator[str]]
) -> str:
    parts, topic = (
        [rf"% Needs \usepackage{{{packages}}}, and LuaLaTeX if a name has letters that are not Latin."],
        "",
    )
    for section in sections:
        topic = section.title if section.level == 2 else topic
        for block in section.blocks:
            if isinstance(block, Table):
                parts.append("\n".join(lines_of(topic, block)))
            elif isinstance(block, str):
                parts.append(f"% {harmless(block)}")
    return "\n\n".join(parts) + "\n"


def html(title: str, sections: Sequence[Section], whole_page: bool = True, landscape: bool = False) -> str:
    """It loads nothing, and has no script."""
    page = _templates().get_template("page.html")
    return page.render(title=title, sections=sections, whole_page=whole_page, landscape=landscape)


@cache
def _templates() -> jinja2.Environment:
    loader = jinja2.PackageLoader("shiftroute.reports")
    templates = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    templates.filters["text"] = harmless
    return templates


def _in_markdown(text: str) -> str:
    return _MARKDOWN_MARKS.sub(r"\\\g<0>", harmless(text))


def _markdown_table(table: Table) -> str:
    header, *rows = ["| " + " | ".join(map(_in_markdown, row)) + " |" for row in (table.header, *table.rows)]
    rule = "|" + "".join("---|" if side == "<" else "--:|" for side in table.alignment)
    return "\n".join([_in_markdown(table.caption), "", header, rule, *rows])


def _in_latex(text: str) -> str:
    return re.sub(r"^-(?=\d)", "$-$", harmless(text).translate(_LATEX_SPELLING))


def _cell(text: str) -> str:
    """A long one may be broken after a sign, since a grid's label has few spaces."""
    spelt = _in_latex(text)
    return re.sub(r"[=,]|\\_", r"\g<0>\\allowbreak{}", spelt) if len(text) > _LONG_TEXT else spelt


def _stacked(heading: str) -> str:
    """A long heading, such as a grid's label, would set its column's width."""
    lines = textwrap.wrap(heading.replace("=", "= "), _HEADING_WIDTH, break_long_words=False)
    stack = r"\\".join(_in_latex(line.replace("= ", "=")) for line in lines)
    return r"\shortstack{" + stack + "}" if len(lines) > 1 else stack


def _latex_parts(table: Table) -> tuple[str, str, list[str], int]:
    """The kinds of its columns, its header, its rows, and its width in characters."""
    header = " & ".join(map(_stacked, table.header)) + r" \\"
    rows = [" & ".join(map(_cell, row)) + r" \\" for row in table.rows]
    widths = [max(map(len, column)) for column in zip(table.header, *table.rows, strict=True)]
    kinds = (
        "r" if side == ">" else "l" if width <= _LONG_TEXT else "p{3.2cm}"
        for side, width in zip(table.alignment, widths, strict=True)
    )
    return "".join(kinds), header, rows, sum(widths)


def _floats(topic: str, table: Table) -> Iterator[str]:
    """A wide table spans both columns, and a long one is split."""
    kinds, header, rows, width = _latex_parts(table)
    environment = "table" if width <= _ONE_COLUMN else "table*"
    for first in range(0, max(1, len(rows)), _ROWS_A_FLOAT):
        yield rf"\begin{{{environment}}}[tp]\centering\footnotesize\setlength{{\tabcolsep}}{{3pt}}"
        yield r"\caption{" + _in_latex(f"{topic}. {'Continued.' if first else table.caption}") + "}"
        yield r"\begin{adjustbox}{max width=\linewidth}\begin{tabular}{" + kinds + "}"
        yield from (r"\toprule", header, r"\midrule", *rows[first : first + _ROWS_A_FLOAT], r"\bottomrule")
        yield rf"\end{{tabular}}\end{{adjustbox}}\end{{{environment}}}"


def _long_table(topic: str, table: Table) -> Iterator[str]:
    kinds, header, rows, width = _latex_parts(table)
    yield "{" + (r"\scriptsize\setlength{\tabcolsep}{2pt}" if width > _WIDE_TABLE else r"\small")
    yield r"\begin{longtable}{" + kinds + "}"
    yield r"\caption{" + _in_latex(f"{topic}. {table.caption}") + r"} \\"
    yield from (
        r"\toprule",
        header,
        r"\midrule",
        r"\endfirsthead",
        r"\toprule",
        header,
        r"\midrule",
        r"\endhead",
    )
    yield from (*rows, r"\bottomrule", r"\end{longtable}}")
