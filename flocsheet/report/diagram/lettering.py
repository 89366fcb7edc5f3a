"""Text of a known size. SVG cannot measure it, so each line is told how long to be."""

from __future__ import annotations

import unicodedata
from dataclasses import dataclass

SIZE, LEADING = 11.0, 13.0  # px
LONGEST_LINE = 105.0  # px, of a name
_WIDTHS = {  # near enough those of Helvetica and Arial, in ems
    letter: width
    for letters, width in {
        "ijl'|": 0.23,
        " .,:;!/ftI[]": 0.28,
        "r-()": 0.34,
        "cksvxyzJ": 0.5,
        "mM%": 0.84,
        "wCDHNRU&": 0.72,
        "GOQ": 0.78,
        "W@": 0.95,
    }.items()
    for letter in letters
}


@dataclass(frozen=True)
class Words:
    """One line."""

    text: str
    bold: bool = False

    @property
    def width(self) -> float:
        extra = 0.045 * sum(map(str.isalpha, self.text)) if self.bold else 0
        return SIZE * (sum(map(_ems, self.text)) + extra)


def _ems(letter: str) -> float:
    if unicodedata.combining(letter):
        return 0.0
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.0
    return _WIDTHS.get(letter, 0.67 if letter.isupper() else 0.556)


def widest(lines: tuple[Words, ...]) -> float:
    return max((line.width for line in lines), default=0.0)


def wrapped(name: str, *, bold: bool = False) -> tuple[Words, ...]:
    """A name over as many lines as it needs, broken between words where it has any."""
    lines, line = [], ""
    for letter in name:
        if Words(line + letter, bold).width > LONGEST_LINE and letter != " ":
            cut = max(map(line.rfind, " _-")) + 1 or len(line)
            lines.append(line[:cut])
            line = line[cut:]
        line += letter
    return tuple(Words(each.strip(), bold) for each in (*lines, line) if each.strip())
