"""The one place where files become text, and text becomes files."""

import codecs
import errno
import gzip
import io
import os
import re
import secrets
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from pathlib import Path

from shiftroute.errors import InputError, cause_of, quote
from shiftroute.formats.code_pages import is_utf8, likeliest_code_page, needs_code_page, sample_word
from shiftroute.notices import warn

MAX_FILE_BYTES = 256 * 2**20
MAX_RESULT_BYTES = 2048 * 2**20
"""A result lists every shift of a roster, and there may be millions."""
RESULT_HEAD = re.compile(rb'(?:\xef\xbb\xbf)?\s*\{\s*"format"\s*:\s*"shiftroute-result"')

_PIECE_BYTES = 2**24
_TABLES = "*.[cCtT][sS][vV]"
_XML_DECLARATION = re.compile(
    rb"""\s*<\?xml[^>]{0,100}encoding\s*=\s*["']((?:iso|windows|cp|latin)[\w-]{1,12})""", re.I
)
# UTF-32 goes first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_GZIP_MARK, _GZIPPED = b"\x1f\x8b", (".mps.gz", ".lp.gz", ".sol.gz")
_BINARY_KINDS = {
    _GZIP_MARK: "a gzip archive",
    b"BZh91AY": "a bzip2 archive",
    b"\xfd7zXZ": "an xz archive",
    b"7z\xbc\xaf": "a 7z archive",
    b"%PDF-": "a PDF file",
}
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
# A program that has a file open keeps one of these beside it: Excel, and LibreOffice.
_LOCK_NAMES = ("~${}", ".~lock.{}#")


class NotTextError(InputError):
    def __init__(self, kind: str) -> None:
        super().__init__(f"is {kind}, not text; unpack it, or name another file")
        self.kind = kind


@contextmanager
def naming(path: Path | str) -> Iterator[None]:
    """Puts the file's name before every line of an input error, and words system errors as input errors."""
    try:
        yield
    except InputError as error:
        raise InputError("\n".join(f"{path}: {line}" for line in str(error).splitlines())) from None
    except OSError as error:
        remedy = "make room, or choose another disk" if error.errno in _NO_ROOM else "check the path"
        raise InputError(f"{path}: {cause_of(error)}; {remedy}") from None


def read_text(path: Path) -> str:
    raw = read_bytes(path)
    if raw.startswith(_GZIP_MARK) and path.name.lower().endswith(_GZIPPED):
        raw = _unpacked(raw)
    if kind := next((kind for mark, kind in _BINARY_KINDS.items() if raw.startswith(mark)), None):
        raise NotTextError(kind)
    text = decode(raw, path).replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise InputError("is empty; check that it was saved")
    return text


def read_bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        most = _most_bytes(file.peek(100))
        too_large = os.fstat(file.fileno()).st_size > most
        raw = b"" if too_large else _read_at_most(file, most + 1)  # a pipe has no size to ask for
    if too_large or len(raw) > most:
        raise InputError(
            f"is over the limit of {most >> 20} MB; give coordinates in place of a matrix, or split it"
        )
    return raw


def _unpacked(packed: bytes) -> bytes:
    try:
        raw = _read_at_most(gzip.GzipFile(fileobj=io.BytesIO(packed)), MAX_FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"is a damaged gzip archive ({error}); download or pack it again") from None
    if len(raw) > MAX_FILE_BYTES:
        raise InputError(f"unpacks to over the limit of {MAX_FILE_BYTES >> 20} MB; split the model")
    return raw


def _read_at_most(file: io.BufferedIOBase, count: int) -> bytes:
    """In pieces, as one read would first reserve memory for all that it may get."""
    return b"".join(islice(iter(partial(file.read, _PIECE_BYTES), b""), count // _PIECE_BYTES + 1))


def _most_bytes(head: bytes) -> int:
    return MAX_RESULT_BYTES if RESULT_HEAD.match(head) else MAX_FILE_BYTES


def decode(raw: bytes, path: Path, code_page: str | None = None) -> str:
    """`code_page` is for a file that is not Unicode, and saves a guess."""
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), None) or _unmarked_encoding(raw)
    if encoding == "utf-8" and needs_code_page(raw):
        encoding = code_page or likeliest_code_page([raw])
        word = quote(sample_word(raw, encoding))
        remedy = "if that is wrong, save the file as UTF-8"
        warn(f"{path}: is not UTF-8, and was read as {encoding}, which gives {word}; {remedy}")
    try:
        # Some DOS tools end a file with Ctrl-Z.
        return raw.decode(encoding).lstrip("\ufeff").removesuffix("\x1a")
    except UnicodeDecodeError as error:
        line = raw[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"line {line}: byte 0x{raw[error.start]:02X} is not {encoding.upper()}, and a guess at the "
            "encoding could change a name; save the file as UTF-8 text"
        ) from None


def _unmarked_encoding(raw: bytes) -> str:
    """Every format starts in ASCII, which UTF-16 pads with zero bytes. XML may declare a code page."""
    if raw[:2].count(0) == 1:
        return "utf-16-be" if raw[0] == 0 else "utf-16-le"
    if declared := _XML_DECLARATION.match(raw):
        with suppress(LookupError):
            # An editor may save a file as UTF-8 and leave its old declaration in place.
            return "utf-8" if is_utf8(raw) else codecs.lookup(declared[1].decode()).name
    return "utf-8"


def check_output(path: Path, *protected: Path, folder: bool = False) -> None:
    """Refuses, before any work is done, a path that cannot be written or that would destroy another file."""
    with naming(path):
        for other in protected:
            _require_apart(path, other)
        if path.is_dir() and not folder:
            raise InputError("is a folder; name a file")
        if folder and path.exists() and not path.is_dir():
            raise InputError("is a file; name a folder, or add an extension")
        if not path.resolve().parent.is_dir():
            raise InputError(f"there is no folder {path.parent}; create it first")
        if not _is_stream(path):
            _require_room(_draft_for(path.resolve() / "probe" if path.is_dir() else path.resolve()))
        if path.is_file():
            _require_unlocked(path)


def _require_room(probe: Path) -> None:
    try:
        probe.write_bytes(b"probe")
    finally:
        with suppress(OSError):
            probe.unlink()


def _require_unlocked(path: Path) -> None:
    """Windows cannot replace a file that Excel has open. Elsewhere we can, but Excel's copy may follow."""
    try:
        path.open("r+b").close()
    except OSError as error:
        raise InputError(
            f"is open in another program, or read-only ({cause_of(error)}); close it, or choose another name"
        ) from None
    locks = (path.with_name(name.format(path.name)) for name in _LOCK_NAMES)
    if lock := next(filter(os.path.lexists, locks), None):
        warn(f"{path} seems to be open, as {lock.name} is beside it. Close it without saving.")


def _require_apart(path: Path, other: Path) -> None:
    """A folder stands for its tables, some of which may be links."""
    arrays = other.glob(_TABLES) if other.is_dir() else ()
    if lost := next((each for each in (other, *arrays) if _same(path, each)), None):
        raise InputError(f"would overwrite {lost}; choose another name")
    if path.match(_TABLES) and _same(path.resolve().parent, other):
        raise InputError(f"would be read as a table of {other}; choose another folder")


def _same(path: Path, other: Path) -> bool:
    return path.resolve() == other.resolve() or (path.exists() and other.exists() and path.samefile(other))


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """As `drafting`, with errors that name the file."""
    with naming(path), drafting(path) as draft:
        yield draft


@contextmanager
def drafting(path: Path) -> Iterator[Path]:
    """Yields a draft to write, which then takes the file's place in one step."""
    if _is_stream(path):
        yield path
        return
    target = path.resolve()
    draft = _draft_for(target)
    try:
        yield draft
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    content = text.encode()
    with replacing(path) as draft:
        require_within(len(content), _most_bytes(content))
        draft.write_bytes(content)


def require_within(size: int, most: int = MAX_FILE_BYTES) -> None:
    """Whatever we write, we can read."""
    if size > most:
        raise InputError(
            f"would pass the limit of {most >> 20} MB, and could not be read back; "
            "give coordinates in place of a matrix, or split the instance"
        )


def _is_stream(path: Path) -> bool:
    """A device or a pipe is written to, never replaced."""
    return path.exists() and not path.is_file() and not path.is_dir()


def _draft_for(target: Path) -> Path:
    return target.with_name(f".shiftroute-{secrets.token_hex(6)}{target.suffix[:10].lower()}")
