"""What a name looks like to a reader, whatever characters it is made of."""

import re
import unicodedata

from shiftroute.errors import quote

_EVERYTHING = "*|all|any|every|everything|everywhere|anywhere|anyone|anybody|everyone|both|alle|tous|todos"
_NOTHING = "none|no|nothing|nobody|nil|null|nan|na|n/a|n.a|n a|#n/a|not applicable|blank|empty|keine|aucun"
_UNKNOWN = "tbc|tbd|tba|unknown"
_PLACEHOLDER = re.compile(
    rf"(?:{'|'.join(map(re.escape, f'{_EVERYTHING}|{_NOTHING}|{_UNKNOWN}'.split('|')))})"
    r"|(?:all|any|no) (?:area|skill|shift|visit|kind|pattern|region|zone|preference|restriction)s?"
    r"|[-\u2010-\u2015\u2212_/?.]*"
)
_TOTAL = r"(?:sub|grand)?[- ]?totals?|sum|summe|gesamt|totaal"
# Cyrillic and Greek letters that are drawn like Latin ones.
_LATIN_TWINS = str.maketrans(
    "\u0430\u0441\u0435\u0456\u0458\u043e\u0440\u0455\u0445\u0443\u0410\u0412\u0421\u0415\u041d\u041a\u041c"
    "\u041e\u0420\u0422\u0425\u03bf\u0391\u0392\u0395\u0397\u0399\u039a\u039c\u039d\u039f\u03a1\u03a4\u03a7",
    "aceijopsxyABCEHKMOPTXoABEHIKMNOPTX",
)
_BLANK_LETTERS = "\u034f\u115f\u1160\u2800\u3164\ufe0e\ufe0f\uffa0"


def is_invisible(character: str) -> bool:
    return unicodedata.category(character) in ("Cf", "Cc") or character in _BLANK_LETTERS


def visible(name: str) -> str:
    return name if name.isascii() and name.isprintable() else "".join(c for c in name if not is_invisible(c))


def appearance(name: str) -> str:
    """The same for two names that a reader cannot tell apart."""
    shown = visible(name)
    if not shown.isascii():
        shown = unicodedata.normalize("NFKC", shown).translate(_LATIN_TWINS)
    return " ".join(shown.split())


def letters(name: str) -> str:
    """Its appearance without case, accents, spaces and punctuation."""
    return re.sub(r"[\s_.'\u2019\u2010-\u2015\u0300-\u036f-]+", "", _decomposed(appearance(name)))


def _decomposed(name: str) -> str:
    return unicodedata.normalize("NFD", name.casefold())


def spelt_out(name: str) -> str:
    """In quotes, with the code of each character that is invisible, or only looks Latin."""
    mixed = any(character.isascii() and character.isalpha() for character in name)

    def shown(character: str) -> str:
        odd_space = character.isspace() and character != " "
        odd = is_invisible(character) or odd_space or (mixed and ord(character) in _LATIN_TWINS)
        return f"<U+{ord(character):04X}>" if odd else character

    return quote("".join(map(shown, name)), width=100)


def is_placeholder(name: str) -> bool:
    """Whether people write it for "all", "none" or "not known"."""
    return bool(_PLACEHOLDER.fullmatch(appearance(name).casefold().strip("()[]<>. ")))


def is_total(name: str) -> bool:
    return bool(re.fullmatch(rf"(?:{_TOTAL})\W*", name, re.IGNORECASE))


def mentions_total(name: str) -> bool:
    """As "Total hours" and "North total" do."""
    return bool(re.search(rf"^(?:{_TOTAL})\b|\b(?:{_TOTAL})\W*$", name, re.IGNORECASE))
