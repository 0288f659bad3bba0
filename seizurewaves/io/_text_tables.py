"""Tables as people and spreadsheets save them: delimited text, or a workbook."""

import codecs
import csv
import io
import re
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ._source import blaming, head_of, listed

_Rows = dict[int, list[str]]  # by line number
_MAX_BYTES = 20_000_000
_MAX_CELLS = 2_000_000
_MISSING = {"", "n/a", "na", "nan", "#n/a", "none", "null", "-"}


def read_text(path: Path) -> str:
    """Decode UTF-8 or UTF-16, with or without a byte-order mark; failing that, Windows-1252."""
    if path.stat().st_size > _MAX_BYTES:
        raise ValueError(f"{path.name} is over {_MAX_BYTES // 10**6} MB, the limit for a table.")
    data = path.read_bytes()
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ValueError(f"{path.name} is a workbook, not text. Save it as .xlsx or CSV.")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace")
    if data.count(0) > len(data) / 4:
        return data.decode("utf-16-le" if data[0] else "utf-16-be", "replace")
    try:
        return data.decode("utf-8").lstrip("\ufeff")
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


def read_table(
    path: Path, is_header: Callable[[list[str]], bool], wanted: str
) -> tuple[list[str], _Rows]:
    """Return the lower-case header and the rows below it, by line number.

    The header is the first row that `is_header` accepts, under some delimiter or on some sheet, so
    a title above it does no harm. Empty rows and comments are dropped. `wanted` describes the
    header for an error.
    """
    is_workbook = head_of(path).startswith(b"PK\x03\x04")
    if is_workbook:
        found = {name: t for name, rows in _sheets(path).items() if (t := _below(rows, is_header))}
        if len(found) > 1:
            raise ValueError(
                f"Several sheets of {path.name} have {wanted}: {listed(list(found))}. Hide the"
                " others, or save the right one by itself."
            )
        for header, rows in found.values():
            return header, rows
    else:
        text = read_text(path).replace("\0", "")
        for delimiter in "\t;,| ":
            if table := _below(_split(path, text, delimiter), is_header):
                return table[0], {k: _fitted(path, k, r, table[0]) for k, r in table[1].items()}
    raise ValueError(f"{path.name} has no header row with {wanted}.")


def _split(path: Path, text: str, delimiter: str) -> _Rows:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    try:
        return {k: [cell.strip() for cell in row] for k, row in enumerate(reader, 1)}
    except csv.Error as error:
        raise ValueError(f"{path.name} is not a text table: {error}.") from error


def _below(rows: _Rows, is_header: Callable[[list[str]], bool]) -> tuple[list[str], _Rows] | None:
    for number, row in rows.items():
        header = [cell.lower().lstrip("# ") or cell[:1] for cell in row]
        if is_header(header):
            return header, {
                k: r
                for k, r in rows.items()
                if k > number and any(r) and r != row and not re.match(r"#(?!\d)", r[0])
            }
    return None


def _sheets(path: Path) -> dict[str, _Rows]:
    """Return the cells of each visible sheet as text."""
    import openpyxl  # slow to import, and rarely needed

    kind = "an .xlsx workbook"
    with blaming(path, kind), zipfile.ZipFile(path) as archive:
        size = sum(member.file_size for member in archive.infolist())
    if size > _MAX_BYTES:
        raise ValueError(f"{path.name} unpacks to over {_MAX_BYTES // 10**6} MB. Save it as CSV.")
    with blaming(path, kind), path.open("rb") as file:
        values, typed = (openpyxl.load_workbook(file, data_only=only) for only in (True, False))
    sheets = {}
    for sheet in (s for s in values.worksheets if s.sheet_state == "visible"):
        if sheet.max_row * sheet.max_column > _MAX_CELLS:
            raise ValueError(f"The sheet {sheet.title!r} of {path.name} is huge. Save it as CSV.")
        rows = sheets[sheet.title] = {
            k: [_as_text(cell, typed[sheet.title]) for cell in row]
            for k, row in enumerate(sheet.iter_rows(), 1)
        }
        for area in sheet.merged_cells.ranges:  # a cell merged downwards holds for each of its rows
            for k in range(area.min_row, area.max_row):
                rows[k + 1][area.min_col - 1] = rows[k][area.min_col - 1]
    return sheets


def _as_text(cell: Any, as_typed: Any) -> str:
    """A formula that was never calculated is given as typed, so that it cannot pass for a blank."""
    value = cell.value
    if value is None and cell.data_type == "n":
        value = as_typed[cell.coordinate].value
    if isinstance(value, float):
        return f"{value:.15g}"
    return "" if value is None else str(value).strip()


def _fitted(path: Path, line: int, row: list[str], header: list[str]) -> list[str]:
    named = max(k for k, name in enumerate(header) if name) + 1
    if any(row[named:]):
        raise ValueError(
            f"Line {line} of {path.name} has more cells than the header. If commas are both decimal"
            " marks and separators, save it with semicolons."
        )
    return row + [""] * (len(header) - len(row))


def parse_number(cell: str, where: str) -> float:
    """Return a cell's value, with a decimal point or comma; NaN for ``n/a`` or an empty one."""
    text = cell.replace("−", "-").lstrip("'")
    if text.lower() in _MISSING:
        return float("nan")
    if not re.fullmatch(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", text):
        raise ValueError(f"{where}: {cell!r} is not a number.")
    return float(text.replace(",", "."))


def read_columns(path: Path, required: str) -> dict[str, list[str]]:
    """Return a table's columns by lower-case name; one of them must be `required`."""
    header, rows = read_table(path, lambda cells: required in cells, f"a column {required!r}")
    return {name: [row[k] for row in rows.values()] for k, name in enumerate(header)}
