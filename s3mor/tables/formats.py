"""From a file of any format, or a table of any library, to the columns that were asked for."""

import importlib
import io
import json
import re
import sys
import zipfile
from collections.abc import Iterator
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from s3mor.tables import clicks, files
from s3mor.tables.columns import Names, Table, as_text, find, key
from s3mor.tables.delimited import HEADER_WITHIN, Header, from_text, header_among
from s3mor.tables.frames import Rows, from_frame, from_rows, joined
from s3mor.tables.ids import WHOLE

CELL = 8  # bytes; the least that a cell of a sheet or of Parquet counts for
TEXT = "BYTE_ARRAY"  # Parquet's name for it
JSON_START = re.compile(r'((#|//).*\s*)*+\[?\s*\{\s*["}]')
NO_RECORD = re.compile(r"#|//|\s*$")
RECORDS, MOST_KEYS = 10_000, 200  # of JSON, that are held at once


class Form(NamedTuple):
    """What the user said of how a file is written."""

    encoding: str | None
    delimiter: str | None
    header: bool


def read_part(source: Any, names: Names, called: str, form: Form, limit: files.Limit) -> Table:
    """Return the named columns of a file, or of a table that messages know as `called`."""
    if not isinstance(form.header, bool):  # to pandas, 0 means that there is one
        raise TypeError(f"header must be True or False, not {form.header!r}")
    if form.delimiter is not None and not re.fullmatch(r'[^"\r\n]+', form.delimiter):
        raise ValueError(f"a delimiter is text with no quote or line end, not {form.delimiter!r}")
    if not isinstance(source, Path):
        return from_frame(_frame(source), names, called)
    data = files.unpacked(source)
    if data.startswith(files.PARQUET):
        with files.reading(source, "Parquet file"):
            return _as_file(_from_parquet(source, data, names, limit))
    if data.startswith(files.ZIP):
        with files.reading(source, "zip file or workbook"):
            table = _from_workbook(source, data, names, form.header, limit)
    else:
        table = _from_lines(source, data, names, form)
    for role in table.found if len(table.cells) and not form.header else []:
        is_name = key(str(table.cells[role].iloc[0])) == role
        table.refuse(role, is_name, "looks like a header; name the columns, with no --no-header")
    return table


def _library(name: str, task: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError as error:
        package, remedy = name.partition(".")[0], "install s3mor[formats]"
        if sys.platform == "emscripten":  # a browser loads a library when a cell names it
            remedy = f"run `import {package}` in a cell, and try again"
        raise ImportError(f"{task} needs {package}; {remedy}") from error


def _frame(source: Any) -> pd.DataFrame:
    if isinstance(source, pd.DataFrame):
        return source
    kind = type(source).__name__
    if isinstance(source, pd.Series) or not hasattr(source, "__arrow_c_stream__"):
        advice = "; call its collect() first" if hasattr(source, "collect") else ""
        raise TypeError(f"a table must be a path or a DataFrame, not a {kind}{advice}")
    arrow = _library("pyarrow", f"reading a {kind} that is not of pandas")
    table = source.to_arrow() if hasattr(source, "to_arrow") else arrow.table(source)
    return table.to_pandas(integer_object_nulls=True)  # as floats, long ids would be rounded


def _from_lines(path: Path, data: bytes, names: Names, form: Form) -> Table:
    lines = partial(files.lines, files.as_utf8(path, data, form.encoding))
    start = "".join(islice(lines(), HEADER_WITHIN)).lstrip()
    if not start:
        raise ValueError(f"{path}: the file is empty, or its first {HEADER_WITHIN} lines are")
    if re.match(r"(?i)<\?xml|<!doctype|<(html|rss|feed)\b", start):
        raise ValueError(f"{path}: XML and HTML are not read. Convert it to CSV or JSON lines")
    if JSON_START.match(start) and form.header and not form.delimiter:
        return _as_file(joined(_from_json_lines(path, lines(), names)))
    return from_text(str(path), lines, names, form.delimiter, form.header)


def _from_json_lines(path: Path, lines: Iterator[str], names: Names) -> Iterator[Table]:
    """Yield the objects a block at a time. `pd.read_json` would round long ids."""
    decode = json.JSONDecoder(parse_int=str, parse_float=partial(WHOLE.sub, r"\1")).decode
    numbered, wanted = enumerate(lines, 1), set(map(key, names.values()))
    while block := list(islice(numbered, RECORDS)):
        records = {}
        for number, line in block:
            try:
                records[number] = {**decode("{}" if NO_RECORD.match(line) else line)}
            except (ValueError, TypeError, RecursionError):
                raise ValueError(
                    f"{path}, line {number}: not one whole JSON object; JSON lines have an object "
                    "in each line, and no list around them"
                ) from None
        keys = dict.fromkeys(chain(*records.values()))
        kept = [k for n, k in enumerate(keys) if n < MOST_KEYS or key(k) in wanted]
        frame = pd.DataFrame(list(records.values()), list(records), kept, dtype=object)
        yield from_frame(frame, names, str(path), "line")


def _from_parquet(path: Path, data: bytes, names: Names, limit: files.Limit) -> Table:
    """Unpack only the wanted columns, and those that may say which rows are clicks."""
    parquet = _library("pyarrow.parquet", f"{path}: reading Parquet")
    file = parquet.ParquetFile(io.BytesIO(data))
    header, about = file.schema_arrow.names, file.metadata
    groups = map(about.row_group, range(about.num_row_groups))
    chunks = [group.column(n) for group in groups for n in range(group.num_columns)]
    wanted = {header[index] for index in find(header, names, str(path)).values()}
    if clicks.unsaid(names):
        texts = [chunk for chunk in chunks if chunk.physical_type == TEXT]
        words = {
            c.path_in_schema for c in texts if c.total_uncompressed_size / 30 < c.num_values + 9
        }
        wanted |= {name for name in header if name in words or clicks.NAMED.search(key(name))}
    chunks = [c for c in chunks if any(f"{c.path_in_schema}.".startswith(f"{w}.") for w in wanted)]
    limit.add(path, sum(max(c.total_uncompressed_size, CELL * c.num_values) for c in chunks))
    for size in _shared_text(parquet, data, wanted, chunks):
        limit.add(path, size)
    frame = pd.read_parquet(io.BytesIO(data), columns=list(wanted), dtype_backend="numpy_nullable")
    if not any(frame.index.names):
        frame.index = pd.RangeIndex(1, len(frame) + 1)
    table = from_frame(frame, names, str(path))
    table.header = header
    return table


def _shared_text(parquet: Any, data: bytes, wanted: set[str], chunks: list[Any]) -> Iterator[int]:
    """Yield the size that a Parquet file hides, by storing once a text that many rows share."""
    from pyarrow import compute

    texts = [chunk for chunk in chunks if chunk.physical_type == TEXT]
    # Text that is stored by its differences must be unpacked. None is longer than its chunk.
    deltas = [chunk for chunk in texts if "DELTA" in str(chunk.encodings)]
    longest = max((chunk.total_uncompressed_size for chunk in deltas), default=1)
    coded = {c.path_in_schema for c in texts} - {c.path_in_schema for c in deltas}
    file = parquet.ParquetFile(io.BytesIO(data), read_dictionary=list(coded))
    rows = int(np.clip(files.SMALL / longest, 4, 2**16))
    for batch in file.iter_batches(rows, columns=list(wanted), use_threads=False):
        for cells in batch.columns:
            while hasattr(cells, "value_lengths"):  # lists
                cells = cells.flatten()
            if hasattr(cells, "dictionary"):
                lengths = compute.binary_length(cells.dictionary).take(cells.indices)
                yield compute.sum(lengths, min_count=0).as_py()
            elif deltas:
                yield cells.nbytes


def _from_workbook(
    path: Path, data: bytes, names: Names, headed: bool, limit: files.Limit
) -> Table:
    """Take the columns of the sheet that has the most of the names."""
    members = zipfile.ZipFile(io.BytesIO(data)).infolist()
    if not any(member.filename.startswith("xl/") for member in members):
        held = ", ".join(repr(member.filename) for member in members[:4])
        raise ValueError(f"{path}: a zip must be xlsx or hold one table, but this holds {held}")
    limit.add(path, sum(member.file_size for member in members))
    openpyxl = _library("openpyxl", f"{path}: reading a workbook")
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    headers = []
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs declare wrong ones
        top = [list(map(_sheet_text, row)) for row in islice(sheet.values, HEADER_WITHIN)]
        if any(chain(*top)):
            numbers = [str(number + 1) for number in range(max(map(len, top)))]
            where = f"{path}, sheet {sheet.title!r}"
            found = header_among(where, {sheet.title: top}, names) if headed else None
            headers.append(found or Header(sheet.title, 0, numbers, 1))
    if not headers:
        raise ValueError(f"{path}: the workbook is empty")
    best, *others = sorted(headers, key=lambda header: -header.matches)
    if others and others[0].matches == best.matches > 0:
        raise ValueError(
            f"{path}: the sheets {best.way!r} and {others[0].way!r} would both do. Unite them, or "
            "save the one that you mean in a file of its own"
        )

    def rows() -> Rows:
        width, keys = len(best.names), list(map(key, best.names))
        for number, row in islice(enumerate(book[best.way].values, 1), best.skipped, None):
            texts = list(map(_sheet_text, row[:width])) + [""] * (width - len(row))
            limit.add(path, CELL * max(width, len(row)) + sum(map(len, texts)))
            if any(texts) and not (headed and width > 1 and list(map(key, texts)) == keys):
                yield [number], [texts]

    return from_rows(rows(), best.names, names, f"{path}, sheet {best.way!r}", "row")


def _sheet_text(cell: Any) -> str:
    """Spell a sheet's cell. A number keeps only 15 digits there, so a longer one was rounded."""
    rounded = isinstance(cell, int | float) and abs(cell) >= 10**15
    return f"{cell:.14E}" if rounded else as_text(cell)


def _as_file(table: Table) -> Table:
    """Turn ids and topics into text, so that the format of a file changes none of them."""

    def text(cell: Any) -> Any:
        if isinstance(cell, list | np.ndarray):
            return [m if m is None or np.iterable(m) else as_text(m) for m in cell]
        return cell if isinstance(cell, dict) else as_text(cell)

    for role in table.found:
        if role in ("id", "user", "item") or role.startswith("topics"):
            codes, values = table.distinct(role)
            texts = np.fromiter(map(text, values), object, len(values))
            table.cells[role] = pd.Series(texts[codes], table.cells.index, object)
    return table
