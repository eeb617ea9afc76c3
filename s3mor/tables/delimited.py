"""From delimited text to a table.

The csv module splits the rows. `pd.read_csv` would pad a short one, and let a stray quote swallow
others, both in silence. `csv.Sniffer` fails on a title, so the names tell the delimiter.
"""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate, chain, islice, pairwise
from operator import eq
from typing import Any, NamedTuple

from s3mor.tables.columns import Names, Table, as_text, find, key, option
from s3mor.tables.files import MAX_LINE
from s3mor.tables.frames import Rows, from_rows

HEADER_WITHIN = 100  # lines
DELIMITERS = ["\t", "::", ";", ",", "|"]  # first those that are least likely to be in a cell
ROWS = 300  # that are split at once; with many more, the garbage collector slows the reading
LINE_END = re.compile("\r\n?|\n")
STAND_IN = "\x1f"  # for a delimiter of several characters, or for none
STRAY = "\x1e"  # marks a cell whose first quote opens nothing
NUMERIC = re.compile(r"\d[\d\s.,:/tz%+-]*")  # a number or a time
YEAR = re.compile(r"(19|20)\d\d")


class Header(NamedTuple):
    """The names of the columns, and where they were found."""

    way: str  # the delimiter, or the sheet
    skipped: int  # the rows before the data
    names: list[str]
    matches: int
    spaced: bool = False  # whether a blank follows each delimiter


def from_text(
    source: str, lines: Callable[[], Iterator[str]], names: Names, mark: str | None, headed: bool
) -> Table:
    """Take the columns of a file whose cells `mark` parts. `lines` gives its lines afresh."""
    top = list(islice(lines(), HEADER_WITHIN))
    if declared := re.fullmatch(r'(?i)"?sep=(.)"?[,;\t ]*\s*', top[0]):  # as Excel allows
        top[0], mark = "\n", mark or declared[1]
    limit = csv.field_size_limit(MAX_LINE)  # a setting of the whole process
    try:
        marks = [mark] if mark else [m for m in DELIMITERS if m == "\t" or m in "".join(top)]
        tops = {m: list(_reader(top, m)) for m in marks}
        header = header_among(source, tops, names) if headed else _numbered(source, tops, names)
        if not find(header.names, names, source):
            return from_rows(iter([]), header.names, names, source, "line")
        mark, faults = header.way if len(header.names) > 1 else mark or STAND_IN, []
        for repair in _repairs(mark):
            text = chain(top, islice(lines(), len(top), None))
            rows = _rows(source, map(repair, text) if repair else text, mark, header, names)
            try:
                return _restored(from_rows(rows, header.names, names, source, "line"), mark, repair)
            except csv.Error as error:
                faults.append(error.args)
        line, cause = max(faults, key=lambda fault: fault[0])  # the reading that got furthest
        raise ValueError(
            f"{source}, line {line}: {cause}. A cell with {mark!r} or a quote needs quotes around "
            "it, and its own quotes doubled"
        )
    finally:
        csv.field_size_limit(limit)


def _reader(lines: Iterable[str], mark: str, **how: Any) -> Any:
    if len(mark) > 1:
        lines = (line.replace(mark, STAND_IN) for line in lines)
    return csv.reader(lines, delimiter=mark if len(mark) == 1 else STAND_IN, **how)


def _repairs(mark: str) -> list[Callable[[str], str] | None]:
    """Return the ways to read quotes: by the standard, as Spark escapes them, and as plain text."""
    escaped, mark = re.compile(r'\\(["\\])'), re.escape(mark)
    opening = re.compile(rf'(?:^|(?<={mark})) *(?:("(?:[^"]|"")*+") *(?={mark}|[\r\n]|$)|")')
    return [
        None,
        lambda line: escaped.sub(lambda match: '""' if match[1] == '"' else match[1], line),
        lambda line: opening.sub(lambda match: match[1] or f'{STRAY}"', line),
    ]


def _restored(table: Table, mark: str, repaired: object) -> Table:
    """Put back a long delimiter that was in quotes. Refuse a stray quote in a wanted column."""
    for role in table.found if repaired or len(mark) > 1 else []:
        cells = table.cells[role]
        table.refuse(role, cells.str.startswith(STRAY), "has a quote that is left open")
        table.cells[role] = cells.str.replace(STAND_IN, mark).astype(object)
    return table


def _blocks(lines: Iterable[str], mark: str) -> Iterator[tuple[Sequence[int], list[list[str]]]]:
    """Yield some rows at a time, with the line on which each starts, and then the next line."""
    reader = _reader(lines, mark, skipinitialspace=True, strict=True)
    while True:
        first, rows, fault = reader.line_num + 1, list[list[str]](), None
        try:
            rows.extend(islice(reader, ROWS))
        except csv.Error as error:
            fault = f"a quote is left open ({error})"
        starts: Sequence[int] = range(first, reader.line_num + 2)
        if fault or len(starts) > len(rows) + 1:
            heights = (len(LINE_END.split(" ".join(row))) for row in rows)
            starts = list(accumulate(heights, initial=first))
        if rows:
            yield starts, rows
        if fault:
            raise csv.Error(starts[-1], fault)
        if not rows:
            return


def _rows(source: str, lines: Iterable[str], mark: str, header: Header, names: Names) -> Rows:
    """Yield the rows below the header, but for empty ones. A csv.Error has a line and a cause."""
    named, keys = len(header.names), list(map(key, header.names))
    last = max(number for number, name in enumerate(keys, 1) if name)
    # A cell that was split at a delimiter spills into the next column, which then has no name.
    spills = [i + 1 for i in find(keys, names, source).values() if keys[i + 1 : i + 2] == [""]]
    width, skipped, repeats = 0, header.skipped, header.skipped and last > 1
    odd = {"", keys[0]}  # how an empty row starts, and a header that a joined file repeats
    wrapped, suspects = 0, []  # rows of several lines, and those whose lines all look like rows
    for starts, rows in _blocks(lines, mark):
        even = isinstance(starts, range) and {named} == {width} == set(map(len, rows))
        firsts = (cell.strip() for cell in {row[0] for row in rows if row})
        if even and not spills and odd.isdisjoint(map(str.lower, firsts)):
            yield starts[:-1], rows
            continue
        for (line, end), row in zip(pairwise(starts), rows, strict=True):
            if end > line + 1:
                wrapped += 1
                suspects += [line] * _like_rows(row, mark, last, header.spaced)
            skipped -= 1
            empty = not "".join(row).strip() and (named > 1 or not row)
            if skipped >= 0 or empty or (repeats and all(map(eq, map(key, row), keys))):
                continue
            width = width or max(len(row), last)  # all rows may end in a spare delimiter
            extra = row[named:] + [row[index] for index in spills if index < len(row)]
            if len(row) != width or "".join(extra).strip():
                raise csv.Error(line, f"{len(row)} cells where {last} were expected")
            yield [line], [(row + [""] * named)[:named]]
    if 10 * len(suspects) > wrapped:  # a file with many true line breaks has proper quotes
        cause = "a quote seems to be left open, and to swallow the rows below it"
        if mark == "\t":  # many such files never quote, and no true cell has so many tabs
            raise csv.Error(suspects[0], cause)
        raise ValueError(f"{source}, line {suspects[0]}: {cause}. Remove it, or the line breaks")


def _like_rows(row: list[str], mark: str, width: int, spaced: bool) -> bool:
    """Say whether each line of a row has a row's delimiters. Prose has a blank after a comma."""
    lines = filter(None, LINE_END.split(STAND_IN.join(row)))
    delimiter = f"{STAND_IN}|{re.escape(mark)}" + ("(?! )" if mark in ",;" and not spaced else "")
    return width > 1 and all(len(re.findall(delimiter, line)) >= width - 1 for line in lines)


def header_among(source: str, tops: dict[str, list[Any]], names: Names) -> Header:
    """Return the header, given the first rows under each delimiter, or those of a sheet.

    It is the row with the most of the names, and among equals the one with the most cells. If
    none has a name, a message will show the first row of the commonest width.
    """
    wanted, readings = set(map(key, names.values())), []
    for way, top in tops.items():
        widths = Counter(map(len, top))
        for number, row in enumerate(top, 1):
            cells = [cell.strip(' "') for cell in row]
            matches, filled = len(wanted & set(map(key, cells))), sum(map(bool, cells))
            if filled:
                size = filled if matches else widths[len(row)] * (filled > 1)
                readings.append(((matches, size), Header(way, number, cells, matches)))
    if not readings:
        raise ValueError(f"{source}: the file is empty, or its first {HEADER_WITHIN} lines are")
    _, best = max(readings, key=lambda reading: reading[0])
    *above, own = tops[best.way][: best.skipped]
    best = best._replace(spaced=own[-1].startswith(" "))
    for row in above if best.matches else []:
        if _is_full(row, best):
            raise ValueError(
                f"{source}: {row[:3]} is above the header, but looks like a "
                "row. Move it below the header or remove it, or else use --no-header"
            )
    if best.matches and _is_data(best.names, tops[best.way][best.skipped :], names):
        raise ValueError(
            f"{source}: {best.names[:3]} looks like a row, not a header. If it is a row, use "
            "--no-header, and give each column's number from 1. If not, name the columns in words"
        )
    return best


def _is_data(header: list[str], below: list[list[str]], names: Names) -> bool:
    """Say whether the row that has the given names is like the rows below it.

    It is if it has a number wherever they all have one. If they have none, it is if a name comes
    again in its column. A year may well head numbers, and so may the 0, 1, 2 that pandas writes.
    """
    named, keys = list(filter(None, header)), list(map(key, header))
    rows = [[*map(key, row)] for row in below if len(row) == len(header)]
    rows = [row for row in rows if any(row) and (row != keys or len(keys) == 1)]
    if not rows or set(keys) & names.keys() or named == list(map(str, range(len(named)))):
        return False
    columns = [c for c in zip(keys, *rows, strict=True) if not YEAR.fullmatch(c[0])]
    if heads := [name for name, *cells in columns if all(map(NUMERIC.fullmatch, cells))]:
        return all(map(NUMERIC.fullmatch, heads))
    return any(name in cells for name, *cells in columns if name in map(key, names.values()))


def _is_full(row: list[str], header: Header) -> bool:
    """Say whether a row has as many cells as the header, and is no title, note or comment."""
    cells = [cell for cell in row if as_text(cell)]
    if not len(cells) >= sum(map(bool, header.names)) > 1:
        return False
    prose = cells[1].startswith(" ") and not header.spaced
    return not (prose or cells[0].startswith("#") or cells[0].endswith(":"))


def _numbered(source: str, tops: dict[str, list[Any]], names: Names) -> Header:
    """Number the columns of a file, as split by a delimiter that all lines have equally often."""
    wanted = max((int(name) for name in names.values() if name.isdecimal()), default=1)
    widths = {
        m: [len(row) for row in top if "".join(row).strip()] or [1] for m, top in tops.items()
    }
    split = [m for m in widths if widths[m][0] >= max(wanted, 2) and (m != "|" or wanted > 1)]
    even = [mark for mark in split if len(set(widths[mark])) == 1]
    if even[:2] == [";", ","]:
        raise ValueError(f"{source} splits at ';' and at ','; say which with {option('delimiter')}")
    if not even and wanted > 1:  # an error can then name the line or the column that does not fit
        even = split or [max(widths, key=lambda mark: widths[mark][0])]
    way = even[0] if even else next(iter(tops))
    return Header(way, 0, [str(number + 1) for number in range(widths[way][0])], 0)
