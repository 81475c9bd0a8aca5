"""SVG written directly, for figures with thousands of marks that each say something when hovered over."""

import math
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from html import escape

from rich.cells import cell_len, set_cell_size

from shiftroute.problems.planning.view import Point, listed
from shiftroute.reports.document import Figure
from shiftroute.reports.layout import harmless

# Okabe and Ito's colours, which people with any common colour blindness can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#888888")
BLUE, RED = COLOURS[:2]
INK, GREY, RULE, PALE, PALE_BLUE = "#1a1a1a", "#666", "#ddd", "#f0f0f0", "#bfdcef"

# In pixels. A figure of this size fills a landscape page.
WIDTH, MOST_HEIGHT = 1040, 600
LETTER = 6.4
_LONGEST_TIP = 300

Look = str | float


@dataclass(frozen=True)
class Scale:
    """From values to pixels."""

    low: float
    high: float
    start: float
    end: float

    def __call__(self, value: float) -> float:
        return self.start + (value - self.low) / (self.high - self.low or 1) * (self.end - self.start)

    def ticks(self, about: int) -> list[float]:
        rough = (self.high - self.low or 1) / about
        power = 10 ** math.floor(math.log10(rough))
        return self.multiples(next(power * each for each in (1, 2, 5, 10) if power * each >= rough))

    def multiples(self, step: float) -> list[float]:
        return [step * n for n in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)]


class Canvas:
    """Keywords are SVG attributes, and never hold users' text. A `tip` is shown on hovering."""

    def __init__(self, caption: str) -> None:
        self._caption = caption
        self._shapes: list[str] = []
        self._labels: list[str] = []
        self._hatch = f"hatch-{zlib.crc32(ascii(caption).encode()):x}"  # ids are shared by a whole page
        self.hatched = f"url(#{self._hatch})"

    @contextmanager
    def marks(self, **look: Look) -> Iterator[None]:
        """Shapes that share a look, and stand out when hovered over."""
        self._shapes.append(f'<g class="marks"{_attributes(look)}>')
        yield
        self._shapes.append("</g>")

    def shape(self, tag: str, tip: str = "", **look: Look) -> None:
        title = "\n".join(map(_safe, tip[:_LONGEST_TIP].split("\n")))
        ending = f"><title>{title}</title></{tag}>" if tip else "/>"
        self._shapes.append(f"<{tag}{_attributes(look)}{ending}")

    def rect(self, x: float, y: float, width: float, height: float, tip: str = "", **look: Look) -> None:
        self.shape("rect", tip, x=x, y=y, width=width, height=height, **look)

    def line(self, points: Iterable[Point], tip: str = "", **look: Look) -> None:
        self.shape("polyline", tip, points=_pairs(points), **({"fill": "none"} | look))

    def polygon(self, points: Iterable[Point], tip: str = "", **look: Look) -> None:
        self.shape("polygon", tip, points=_pairs(points), **look)

    def text(self, x: float, y: float, text: str, anchor: str = "start", **look: Look) -> None:
        """Centred on `y`, and above all shapes."""
        if text:
            look |= {"text_anchor": anchor} if anchor != "start" else {}
            self._labels.append(f"<text{_attributes({'x': x, 'y': y + 4} | look)}>{_safe(text)}</text>")

    def key(self, x: float, y: float, entries: Iterable[tuple[str, dict[str, Look]]]) -> None:
        """A line of swatches. One with no fill stands for a line."""
        for name, look in entries:
            if "fill" in look:
                self.rect(x, y - 5, 18, 10, "", **look)
            else:
                self.line([(x, y), (x + 18, y)], "", **look)
            self.text(x + 23, y, name, fill=GREY)
            x += 40 + width_of(name)

    def figure(self, height: float) -> Figure:
        size = f'width="{WIDTH}" height="{height:.0f}" viewBox="0 0 {WIDTH} {height:.0f}"'
        opening = (
            f'<svg xmlns="http://www.w3.org/2000/svg" {size} role="img" '
            f'aria-label="{_safe(self._caption, quote=True)}" '
            f'font-family="system-ui, sans-serif" font-size="11" fill="{INK}" style="background:#fff">'
            f'<pattern id="{self._hatch}" width="5" height="5" patternUnits="userSpaceOnUse" '
            f'patternTransform="rotate(45)"><rect width="5" height="5" fill="#fde9dc"/>'
            f'<rect width="1.5" height="5" fill="{RED}" fill-opacity=".6"/></pattern>'
        )
        labels = f'<g pointer-events="none">{"".join(self._labels)}</g>'
        return Figure(self._caption, f"{opening}{''.join(self._shapes)}{labels}</svg>")


def width_of(text: str) -> float:
    """An estimate, as the browser chooses the font."""
    return LETTER * cell_len(text)


def column_width(texts: Iterable[str], most: float) -> float:
    return min(most, max(map(width_of, texts), default=0)) + 12


def fitted(text: str, pixels: float) -> str:
    """Cut to fit. Empty if too little would be left to tell anything by."""
    room = int(pixels / LETTER + 1e-6)
    if cell_len(text := harmless(text)) <= room:
        return text
    return set_cell_size(text, room - 1).rstrip() + "…" if room > 3 else ""


def shortened(name: str, most: int) -> str:
    """A long one loses its middle, as names often differ at the end."""
    name = harmless(name)
    return name if len(name) <= most else f"{name[: most // 3]}...{name[-2 * most // 3 :]}"


def even_parts(count: int, most: int) -> Sequence[range]:
    size = math.ceil(count / math.ceil(count / most)) if count else 1
    return [range(first, min(count, first + size)) for first in range(0, count, size)]


def which(noun: str, part: range, count: int, when: str = "") -> str:
    """A panel's caption, as in "Workers 1 to 27 of 160, Mon 0"."""
    some = f" {part.start + 1:,} to {part.stop:,} of {count:,}" * (len(part) < count)
    return listed(f"{noun}s{some}", when)


def _safe(text: str, quote: bool = False) -> str:
    return escape(harmless(text), quote).replace("\ufffe", "\ufffd").replace("\uffff", "\ufffd")  # not XML


def _number(value: float) -> str:
    return f"{value:.1f}".removesuffix(".0")


def _pairs(points: Iterable[Point]) -> str:
    return " ".join(f"{_number(x)},{_number(y)}" for x, y in points)


def _attributes(look: dict[str, Look]) -> str:
    return "".join(
        f' {name.replace("_", "-")}="{value if isinstance(value, str) else _number(value)}"'
        for name, value in look.items()
    )
