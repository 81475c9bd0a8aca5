"""Tables as a folder of CSV files, beside whatever else the folder holds."""

import hashlib
import re
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from shiftroute.errors import InputError, some
from shiftroute.formats.csvtext import defuse
from shiftroute.formats.sheets.csv_files import csv_files_in
from shiftroute.formats.sheets.grid import stem
from shiftroute.formats.sheets.limits import MAX_UNPACKED_BYTES
from shiftroute.formats.sheets.lists import in_quotes
from shiftroute.formats.sheets.tables import Plain, Styled, Table, plain_text
from shiftroute.formats.text import check_output, drafting, naming, require_within

# The files that we wrote, as sha256sum lists them. Only those may be replaced or removed.
LEDGER = ".shiftroute-tables"


def write_folder(tables: Sequence[Table], folder: Path) -> None:
    files = {f"{table.name.replace(' ', '_')}.csv": _content(table) for table in tables}
    ledger = "".join(f"{_digest(content)}  {name}\n" for name, content in files.items())
    with naming(folder):
        require_within(max(map(len, files.values()), default=0))
        require_within(sum(map(len, files.values())), MAX_UNPACKED_BYTES)
        folder.mkdir(exist_ok=True)
        stale = _stale_files(folder, files)
    for name in files:  # one that is open in Excel would leave old tables among the new
        check_output(folder / name)
    with naming(folder), ExitStack() as drafts:  # no file takes its place until all are written
        for name, content in (files | {LEDGER: ledger.encode()}).items():
            drafts.enter_context(drafting(folder / name)).write_bytes(content)
    with naming(folder):
        for path in stale:
            path.unlink()


def _stale_files(folder: Path, files: dict[str, bytes]) -> list[Path]:
    """Ours from an earlier time, if unchanged. Refuses to lose a user's file, or to be confused with one."""
    ledger = folder / LEDGER
    lines = ledger.read_text("utf-8", "replace").splitlines() if ledger.is_file() else []
    ours = {name: digest for digest, _, name in (line.partition("  ") for line in lines)}
    stems, stale, in_the_way = {stem(Path(name).stem) for name in files}, [], []
    for path in csv_files_in(folder):
        if path.name in ours and ours[path.name] == _digest(path.read_bytes()):
            stale += [path] * (path.name not in files)
        elif stem(path.stem) in stems and path.read_bytes() != files.get(path.name):
            in_the_way.append(path.name)
    if in_the_way:
        cause = f"holds {some(in_the_way)}, which shiftroute did not write, or which changed since"
        raise InputError(f"{cause}; move or delete what is not needed, or choose another folder")
    return stale


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _content(table: Table) -> bytes:
    """Excel needs the byte-order mark to take it for UTF-8."""
    title = [] if table.title is None else [[table.title]]
    width = len(table.header)
    lines = (
        ",".join(map(_field, row)) + "," * (width - len(row)) for row in (*title, table.header, *table.rows)
    )
    return "".join(line + "\r\n" for line in lines).encode("utf-8-sig", "backslashreplace")


def _field(entry: Plain | Styled) -> str:
    text = plain_text(entry)
    if isinstance(getattr(entry, "value", entry), float | int):
        return text
    return in_quotes(defuse(text)) if re.search(r'[",;|\t\r\n]', text) else defuse(text)
