"""Travel from a file: a routing engine's reply, or a long table."""

from collections.abc import Sequence
from pathlib import Path

from shiftroute.errors import InputError, quote, some
from shiftroute.formats.document import Document
from shiftroute.formats.sheets.csv_files import read_csv_files
from shiftroute.formats.sheets.grid import Book
from shiftroute.formats.sheets.legs import lists_legs, read_legs
from shiftroute.formats.sheets.opening import is_book, open_book
from shiftroute.formats.sheets.reader import read_book
from shiftroute.formats.travel.matching import require_near_roads, require_same_places
from shiftroute.formats.travel.replies import Reply, parse_reply
from shiftroute.problems.travel.places import Place

_GIVE = "give a reply of OSRM, Valhalla or openrouteservice, or a table with the columns from, to and minutes"


def read_table(path: Path, places: Sequence[Place]) -> Reply:
    """Call it inside `text.naming(path)`."""
    if is_book(path):
        return _from_book(open_book(path), places)
    if not (fields := Document.open(path).fields):
        return _from_book(Book(tuple(read_csv_files([path]))), places)
    reply = parse_reply(fields)
    require_same_places(reply, places)
    require_near_roads(reply, places)
    return reply


def _from_book(book: Book, places: Sequence[Place]) -> Reply:
    sheets = [each for each in book.sheets if not each.name.startswith("#") and lists_legs(each)]
    if not sheets:
        raise InputError(f"lists no legs; {_GIVE}")
    if len(sheets) > 1:
        names = some([quote(each.name) for each in sheets])
        raise InputError(f'has several tables of legs ({names}); start the others\' names with "#"')
    matrices = read_book(book, lambda reader: read_legs(sheets[0], [place.id for place in places], reader))
    if not matrices:
        raise InputError("has a header, but no legs; add a row for each")
    return Reply(matrices.get("minutes"), matrices.get("distances"), None, None)
