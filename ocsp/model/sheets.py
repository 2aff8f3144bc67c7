"""Answers as small tables: in text for `print`, and in HTML for a notebook."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape
from itertools import islice

from ocsp.model.printing import printable

_MOST_ROWS = 30
_LONGEST_CELL = 200
_LITERAL = "tex2jax_ignore mathjax_ignore"  # or a notebook would typeset a name between two $


class Sheet:
    """A header over the first few of `count` rows. Any cell may be a user's text."""

    def __init__(self, header: Sequence[str], rows: Iterable[Sequence[object]], count: int) -> None:
        self._rows = [header, *(list(map(_cell, row)) for row in islice(rows, _MOST_ROWS))]
        self._more = count > len(self._rows) - 1
        self.is_empty = not count

    def lines(self) -> Iterator[str]:
        widths = [max(map(len, column)) for column in zip(*self._rows)]
        for row in self._rows:
            yield "  ".join(map(str.ljust, row, widths)).rstrip()
        if self._more:
            yield "..."

    def html(self) -> str:
        def row(tag: str, cells: Sequence[str]) -> str:
            each = (f'<{tag} style="text-align: left">{escape(cell)}</{tag}>' for cell in cells)
            return f"<tr>{''.join(each)}</tr>"

        header, *rows = self._rows
        body = "".join(row("td", cells) for cells in rows + [["..."] * len(header)] * self._more)
        return f"<table><thead>{row('th', header)}</thead><tbody>{body}</tbody></table>"


Page = Sequence[str | Sheet]
"""Lines of text and tables."""


def as_text(page: Page) -> str:
    blocks = [printable(p) if isinstance(p, str) else "\n".join(p.lines()) for p in _filled(page)]
    return "\n\n".join(blocks)


def as_html(page: Page) -> str:
    blocks = [
        f"<p>{escape(printable(p))}</p>" if isinstance(p, str) else p.html() for p in _filled(page)
    ]
    return f'<div class="{_LITERAL}">{"".join(blocks)}</div>'


class Printable:
    """Something that `print` and a notebook show as its page."""

    def _page(self) -> Page:
        raise NotImplementedError

    def __str__(self) -> str:
        return as_text(self._page())

    def _repr_html_(self) -> str:
        return as_html(self._page())


def _filled(page: Page) -> Page:
    return [part for part in page if (part if isinstance(part, str) else not part.is_empty)]


def _cell(value: object) -> str:
    text = printable(value)
    return text if len(text) <= _LONGEST_CELL else f"{text[: _LONGEST_CELL - 3]}..."
