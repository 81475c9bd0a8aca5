"""The XML parts of an xlsx or ods file, as streams of elements."""

from collections.abc import Callable
from xml.parsers import expat
from zipfile import ZipFile

Attributes = dict[str, str]


def scan(
    archive: ZipFile,
    part: str,
    start: Callable[[str, Attributes], None],
    text: Callable[[str], None] | None = None,
    thin: Callable[[bytes], bytes] = bytes,
) -> None:
    """Names keep their prefixes, as in "table:table-row". `thin` may drop elements from each chunk."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.CharacterDataHandler = start, text
    parser.StartDoctypeDeclHandler = _no_doctype
    with archive.open(part) as file:
        while chunk := file.read(2**20):
            parser.Parse(thin(chunk))
    parser.Parse(b"", True)


def elements(archive: ZipFile, part: str, *names: str) -> list[Attributes]:
    """The attributes of those with one of these names, all without prefixes."""
    found = []

    def start(name: str, attributes: Attributes) -> None:
        if local(name) in names:
            found.append({local(key): value for key, value in attributes.items()})

    scan(archive, part, start)
    return found


def local(name: str) -> str:
    return name.rpartition(":")[2]


def _no_doctype(*_: object) -> None:
    raise expat.ExpatError("no workbook has a document type, whose entities could unpack without end")
