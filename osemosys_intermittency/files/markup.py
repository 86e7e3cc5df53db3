"""The tables of a web page or of Excel's old XML, which web sites hand out under the name .xls."""

import re
from html.parser import HTMLParser

_OPENING = re.compile(r"\s*<(\?xml|!doctype|!--|html|head|meta|style|body|div|table)\b", re.I)
_WIDEST_SPAN = 1000


def is_markup(text: str) -> bool:
    return _OPENING.match(text) is not None


def read_markup_rows(text: str) -> list[list[str]]:
    """The text in each cell of each row. An empty row parts one table from the next."""
    parser = _RowParser()
    parser.feed(text)
    parser.close()
    return [[" ".join(cell.split()) for cell in row] for row in parser.rows]


class _RowParser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        self._open_cell: int | None = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("tr", "row") or (tag == "table" and self.rows):
            self.rows.append([])
            self._open_cell = None
        elif tag in ("td", "th", "cell") and self.rows:
            counts = {name: int(v) for name, v in attrs if v and v.isdecimal() and len(v) < 6}
            row = self.rows[-1]
            row += [""] * min(counts.get("ss:index", 0) - 1 - len(row), _WIDEST_SPAN)
            self._open_cell = len(row)
            span = counts.get("colspan", 1) + counts.get("ss:mergeacross", 0)
            row += [""] * min(max(span, 1), _WIDEST_SPAN)
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "cell", "tr", "table"):
            self._open_cell = None

    def handle_data(self, data: str) -> None:
        if self._open_cell is not None:
            self.rows[-1][self._open_cell] += data
