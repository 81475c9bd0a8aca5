"""Slips in names: placeholders, invisible characters, near spellings, and lists typed as one name."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence

from shiftroute.problems.base import BaseInstance
from shiftroute.problems.plausibility.findings import Given, warning
from shiftroute.problems.schema.spelling import (
    appearance,
    is_placeholder,
    is_total,
    letters,
    spelt_out,
    visible,
)

Label = Given[str]

# Shorter words differ by one letter on purpose, as "zone A" and "zone B" do.
_SHORTEST_WORD_WITH_A_TYPO = 4
_MOST_LABELS_COMPARED = 5_000


def labels(field: str, noun: str, owners: Iterable[object]) -> Iterator[Label]:
    """The names in a field of each owner, which holds one, several or none."""
    for owner in owners:
        names = getattr(owner, field) or ()
        for name in [names] if isinstance(names, str) else names:
            yield Given(name, field, noun, getattr(owner, "id", ""))


def warnings_about_labels(kind: str, offered: Iterable[Label], wanted: Iterable[Label]) -> Iterator[str]:
    """For free labels, such as skills, which need no declaration. A slip in one silently matches nothing."""
    sides = _by_name(offered), _by_name(wanted)
    uses = {name: sides[0].get(name, []) + sides[1].get(name, []) for name in sides[0] | sides[1]}
    placeholders = [use for name in uses if is_placeholder(name) for use in uses[name]]
    yield from _placeholders(kind, placeholders)
    names = dict.fromkeys(name for name in uses if not is_placeholder(name))
    hidden = [name for name in names if _has_stray_characters(name)]
    yield from warning(
        [use for name in hidden for use in uses[name]],
        _worded,
        f"These {kind}s hold invisible characters",
        "They match only a name with the same characters; type them again.",
    )
    unmatched = [name for name in names if not (name in sides[0] and name in sides[1])]
    several = dict.fromkeys(name for name in unmatched if _is_a_list(name, names))
    yield from warning(
        [use for name in several for use in uses[name]],
        _worded,
        f"One {kind} looks like several",
        'Write ["a", "b"], or in a sheet put commas between them.',
    )
    meant = _near_spellings([name for name in names if not _has_stray_characters(name)], *sides)
    yield from warning(
        [use for name in meant for use in uses[name]],
        lambda use: f"{_worded(use)} for {spelt_out(meant[use.value])}",
        f"These {kind}s look misspelt",
        "Only equal names match; use one spelling.",
    )


def warnings_about_ids(instance: BaseInstance, *tables: str) -> Iterator[str]:
    """Each table is a field of the instance that lists records, or bare ids."""
    fillers, twins, settled = list[Label](), list[Label](), instance.settled
    for table in tables:
        noun = table.removesuffix("s")
        ids = dict.fromkeys(each if isinstance(each, str) else each.id for each in getattr(instance, table))
        fillers += [Given(name, noun) for name in ids if _names_nothing(name, noun) and name not in settled]
        twins += [Given(name, noun) for name in _twins(ids, letters if noun == "skill" else appearance)]

    def worded(label: Label) -> str:
        return f"{label.field} {spelt_out(label.value)}"

    remedy = "Each counts like any other; remove it, or give it a name."
    yield from warning(fillers, worded, "These look like placeholders or totals", remedy)
    remedy = "They count as two, though they differ in little that shows; remove one, or rename it."
    yield from warning(twins, worded, "These ids look like another", remedy)


def _names_nothing(name: str, noun: str) -> bool:
    """People and places have names such as Nan, Nil and Sum."""
    if len(name) > 15 or name[-1].isdecimal() or (name.istitle() and len(name) <= 3 and noun != "skill"):
        return False
    is_a_code = name.isupper() and name.isalpha() and len(name) <= 2
    return not is_a_code and (is_placeholder(name) or is_total(name))


def _twins(ids: Collection[str], look: Callable[[str], str]) -> list[str]:
    """All those that look like another, except the plainest of each kind."""
    first_seen: dict[str, str] = {}
    plainest_first = sorted(ids, key=str.isascii, reverse=True)
    return [name for name in plainest_first if first_seen.setdefault(look(name), name) != name]


def _by_name(uses: Iterable[Label]) -> dict[str, list[Label]]:
    by_name = defaultdict[str, list[Label]](list)
    for use in uses:
        by_name[use.value].append(use)
    return dict(by_name)


def _placeholders(kind: str, uses: Sequence[Label]) -> Iterator[str]:
    article = "an" if kind[0] in "aeiou" else "a"
    remedy = f"Each is read as the name of {article} {kind}, and matches only that name. " + (
        "Name each skill. For none, leave the cell empty or the key out."
        if kind == "skill"
        else f"For no restriction, leave the cell empty or the key out; otherwise name the {kind}s."
    )
    return warning(uses, _worded, f"These {kind}s look like placeholders", remedy)


def _has_stray_characters(name: str) -> bool:
    """Some scripts need joiners inside a word."""
    shown = visible(name)
    return shown != name and (shown.isascii() or visible(name[0] + name[-1]) != name[0] + name[-1])


def _is_a_list(name: str, known: Collection[str]) -> bool:
    items = [item.strip(" '\"[]") for item in re.split(r"[,;/|]", name)]
    words = [word for word in re.split(r"[\s&+]+", name) if word != "and"]
    return (len(items) > 1 and any(item in known for item in items)) or (
        len(words) > 1 and all(word in known for word in words)
    )


def _near_spellings(
    names: Sequence[str], offered: Collection[str], wanted: Collection[str]
) -> dict[str, str]:
    """For a name that only one side has, a name of the other side that it is probably a slip for."""
    # Two texts that are one edit apart are equal once each has lost at most one letter.
    by_key = defaultdict[str, list[str]](list)
    keys = {name: _shortenings(name, len(names) <= _MOST_LABELS_COMPARED) for name in names}
    for name in names:
        for key in keys[name]:
            by_key[key].append(name)
    meant: dict[str, str] = {}
    for name in (name for name in names if (name in offered) != (name in wanted)):
        other_side = wanted if name in offered else offered
        near = (other for key in keys[name] for other in by_key[key][:20] if other in other_side)
        if (other := next((each for each in near if _is_a_slip(name, each)), None)) and other not in meant:
            meant[name] = other
    return meant


def _shortenings(name: str, with_typos: bool) -> list[str]:
    text = letters(name)
    cuts = (at for at, character in enumerate(text) if with_typos and character.isalpha())
    return [text, *(text[:at] + text[at + 1 :] for at in cuts)]


def _is_a_slip(name: str, other: str) -> bool:
    """The same letters; or, in one word, a letter more, a letter changed, or two neighbours swapped."""
    if re.findall(r"\d+", name) != re.findall(r"\d+", other):
        return False
    if letters(name) == letters(other):
        return True
    words = [[letters(word) for word in re.findall(r"[^\W\d_]+", each)] for each in (name, other)]
    changed = [pair for pair in zip(*words, strict=False) if pair[0] != pair[1]]
    if len(words[0]) != len(words[1]) or len(changed) != 1:
        return False
    longer, shorter = sorted(changed[0], key=len, reverse=True)
    at = next((at for at, letter in enumerate(shorter) if letter != longer[at]), len(shorter))
    a, b = longer[at:], shorter[at:]
    one_edit = a[1:] in (b, b[1:]) or (a[1::-1] == b[:2] and a[2:] == b[2:])
    return one_edit and len(longer) >= _SHORTEST_WORD_WITH_A_TYPO


def _worded(label: Label) -> str:
    return f"{spelt_out(label.value)} in {label.place}"
