"""Picks the code page of a file that is not Unicode."""

import codecs
import re
import unicodedata
from collections.abc import Iterable
from itertools import islice, pairwise

# Western Europe's comes first, and wins a tie. Excel's "CSV (MS-DOS)" and "CSV (Macintosh)" come last.
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"),
    *("cp932", "cp936", "cp949", "cp950", "cp874", "cp850", "mac_roman"),
)
# Nearly any two bytes mean something in these, but real text keeps to the older and smaller set.
_COMMON_SETS = {"cp932": "shift_jis", "cp936": "gb2312", "cp949": "euc_kr", "cp950": "big5"}
_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
# Of the signs, "@" and some brackets are kept, since they end characters of two bytes.
_WORD = re.compile(rb"[@-~]{0,30}+[\x80-\xff][@-~\x80-\xff]{0,60}")
_WORDS_SAMPLED = 2_000
_AT_HOME_IN_A_WORD = "\u2019\u2013\u2014\u00a0\u00b4\u00b7"


def is_utf8(raw: bytes) -> bool:
    return raw.isascii() or len(raw.decode("utf-8", "ignore").encode()) == len(raw)


def needs_code_page(raw: bytes) -> bool:
    """Not so for binary data, nor for UTF-8 with some stray bytes, which no code page reads rightly."""
    if raw.startswith(_MARKS) or b"\0" in raw or is_utf8(raw):
        return False
    in_utf8 = [is_utf8(word) for word in _words([raw])]
    return 4 * sum(in_utf8) < len(in_utf8)


def likeliest_code_page(raws: Iterable[bytes]) -> str:
    """The one under which the fewest words look wrong."""
    words = _words(raws)
    oddities = {page: sum(_oddities(_decoded(word, page)) for word in words) for page in _CODE_PAGES}
    best = [page for page in _CODE_PAGES if oddities[page] == min(oddities.values())]
    if best[0] == _CODE_PAGES[0] or len(best) == 1:
        return best[0]
    from charset_normalizer import from_bytes

    guess = from_bytes(b" ".join(words), cp_isolation=best, threshold=1).best()
    return guess.encoding if guess else best[0]


def sample_word(raw: bytes, code_page: str) -> str:
    """The word that is likeliest to show a wrong guess."""
    words = [word.decode(code_page, "replace").strip("[]{}|") for word in _words([raw])]
    return max(words, key=lambda word: (_oddities(word), sum(not each.isascii() for each in word)))


def _words(raws: Iterable[bytes]) -> list[bytes]:
    """Those that are not ASCII."""
    lines = (line for raw in raws for line in raw.splitlines() if not line.isascii())
    words = (match[0] for line in lines for match in _WORD.finditer(line))
    return list(dict.fromkeys(islice(words, _WORDS_SAMPLED)))


def _decoded(word: bytes, code_page: str) -> str:
    return word.decode(_COMMON_SETS.get(code_page, code_page), "replace")


def _oddities(word: str) -> int:
    """Counts what real words do not have: signs, a change of script or case, and nothing but accents."""
    letters = [each for each in word if each.isalpha()]
    scripts = {unicodedata.name(each, "?").split()[0] for each in letters if each not in "ºª"}
    only_accents = scripts == {"LATIN"} and len(letters) > 2 and not any(map(str.isascii, letters))
    count = 10 * word.count("\ufffd") + only_accents + (len(scripts) > 1 and "LATIN" in scripts)
    count += bool(scripts & {"HALFWIDTH"}) + sum(unicodedata.category(each) in ("Co", "Cc") for each in word)
    for first, second in pairwise(word):
        count += first.islower() and second.isupper() and not (first + second).isascii()
        count += (first.isalpha() and _is_sign(second)) or (_is_sign(first) and second.isalpha())
    return count


def _is_sign(character: str) -> bool:
    category = unicodedata.category(character)
    quotes_or_letters = category[0] in "LM" or category in ("Pi", "Pf")
    return not (character.isascii() or quotes_or_letters or character in _AT_HOME_IN_A_WORD)
