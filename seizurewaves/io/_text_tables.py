"""Text tables as people and spreadsheets save them."""

import codecs
import csv
import io
import re
from collections.abc import Callable
from pathlib import Path

_MAX_BYTES = 20_000_000
_MISSING = {"", "n/a", "na", "nan", "#n/a", "none", "null", "-"}


def read_text(path: Path) -> str:
    """Decode UTF-8 or UTF-16, with or without a byte-order mark; failing that, Windows-1252."""
    if path.stat().st_size > _MAX_BYTES:
        raise ValueError(f"{path.name} is over {_MAX_BYTES // 10**6} MB, the limit for a table.")
    data = path.read_bytes()
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ValueError(f"{path.name} is a workbook, not text. Save it as CSV.")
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
) -> tuple[list[str], dict[int, list[str]]]:
    """Return the lower-case header and the rows below it, by line number.

    The header is the first row that `is_header` accepts under some delimiter, so a title above it
    does no harm. Empty rows and comments are dropped. `wanted` describes it for an error.
    """
    text = read_text(path).replace("\0", "")
    for delimiter in "\t;,| ":
        reader = csv.reader(
            io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True
        )
        try:
            rows = {k: [cell.strip() for cell in row] for k, row in enumerate(reader, 1)}
        except csv.Error as error:
            raise ValueError(f"{path.name} is not a text table: {error}.") from error
        for number, row in rows.items():
            header = [cell.lower().lstrip("# ") for cell in row]
            if is_header(header):
                below = {
                    k: r
                    for k, r in rows.items()
                    if k > number and any(r) and r != row and r[0][:1] != "#"
                }
                return header, {k: _fitted(path, k, r, header) for k, r in below.items()}
    raise ValueError(f"{path.name} has no header row with {wanted}.")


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
