"""Numbers and units of measure, as engineers write them.

Pint takes longer to load than a plant takes to solve, so the usual spellings are tabled here
and Pint is asked only about a word the table lacks. It never sees an expression to evaluate.
"""

from __future__ import annotations

import math
import re
import unicodedata
from functools import cache, lru_cache
from typing import Any

LONGEST_MEASURE = 100  # characters

# Powers of metre, gram, day, mole and dollar.
Dimension = tuple[int, ...]
_NONE, _LENGTH, _MASS, _TIME = (0, 0, 0, 0, 0), (1, 0, 0, 0, 0), (0, 1, 0, 0, 0), (0, 0, 1, 0, 0)
_VOLUME, _FLOW, _STRENGTH = (3, 0, 0, 0, 0), (3, 0, -1, 0, 0), (-3, 1, 0, 0, 0)
_POWER, _ENERGY, _PRESSURE = (2, 1, -3, 0, 0), (2, 1, -2, 0, 0), (-1, 1, -2, 0, 0)
_MOLE, _MONEY = (0, 0, 0, 1, 0), (0, 0, 0, 0, 1)
_FOOT, _GALLON, _POUND, _DAY = 0.3048, 0.003785411784, 453.59237, 86400.0
_WATT, _PASCAL = 1e3 * _DAY**3, 1e3 * _DAY**2

_SPELLINGS: dict[str, tuple[float, Dimension]] = {
    "m": (1, _LENGTH),
    "ft feet": (_FOOT, _LENGTH),
    "sqft": (_FOOT**2, (2, 0, 0, 0, 0)),
    "L l liter litre liters litres": (1e-3, _VOLUME),
    "mL ml": (1e-6, _VOLUME),
    "ML Ml": (1e3, _VOLUME),
    "gal gallon gallons": (_GALLON, _VOLUME),
    "MG Mgal": (1e6 * _GALLON, _VOLUME),
    "cuft": (_FOOT**3, _VOLUME),
    "MGD mgd": (1e6 * _GALLON, _FLOW),
    "MLD mld": (1e3, _FLOW),
    "gpd": (_GALLON, _FLOW),
    "gpm": (1440 * _GALLON, _FLOW),
    "cfm scfm": (1440 * _FOOT**3, _FLOW),
    "cfs": (_DAY * _FOOT**3, _FLOW),
    "mg": (1e-3, _MASS),
    "g": (1, _MASS),
    "kg": (1e3, _MASS),
    "t tonne tonnes": (1e6, _MASS),
    "lb lbs": (_POUND, _MASS),
    "ppm": (1, _STRENGTH),
    "s sec": (1 / _DAY, _TIME),
    "min": (1 / 1440, _TIME),
    "h hr hrs hour hours": (1 / 24, _TIME),
    "d day days": (1, _TIME),
    "y yr year years": (365, _TIME),
    "mol eq": (1, _MOLE),
    "mmol meq": (1e-3, _MOLE),
    "W": (_WATT, _POWER),
    "kW": (1e3 * _WATT, _POWER),
    "hp": (745.6998715822702 * _WATT, _POWER),
    "kWh": (1e3 * _WATT / 24, _ENERGY),
    "kPa": (1e3 * _PASCAL, _PRESSURE),
    "psi psia": (6894.757293168364 * _PASCAL, _PRESSURE),
    "USD $": (1, _MONEY),
    "% percent": (0.01, _NONE),
    "1": (1, _NONE),
    "1000": (1e3, _NONE),
}
_WORDS = {word: meaning for words, meaning in _SPELLINGS.items() for word in words.split()}
# Capitals change the meaning of mg/MG and mL/ML only.
_ANY_CASE = {word.lower(): word for word in _WORDS if word.lower() not in ("mg", "ml", "t", "s")}
_AMBIGUOUS = {
    "Mg": "write mg for milligrams or MG for million gallons",
    "ton": "write tonne (1000 kg), or give the mass in lb",
    "tons": "write tonne (1000 kg), or give the mass in lb",
}
_SUBSTANCE = re.compile(r"(\bas )?(b?COD|BOD5?|TOC|(ML)?[VT]?SS|O2|TKN|(NH[34]-|NO3-)?N)\b")
_TERM = re.compile(r"([A-Za-zμ_]+|%|\$|1000|1)(?:\^?(-?[1-9])(?![0-9]))?")
_TEMPERATURES = {  # degC = reading x slope + offset
    "c": (1.0, 0.0),
    "celsius": (1.0, 0.0),
    "f": (5 / 9, -160 / 9),
    "fahrenheit": (5 / 9, -160 / 9),
    "k": (1.0, -273.15),
}
_NUMBER = re.compile(
    r"\s*([-+]?(?:\d{1,3}(?:[ '’]\d{3})+(?![\d])(?:[.,]\d+)?|[.,]?\d[\d.,_]*)"
    r"(?:[eE][-+]?\d+)?)(.*)",
    re.DOTALL | re.ASCII,
)


class MeasureError(ValueError):
    """A number or unit that cannot be read; the text gives the cause and the remedy."""


def read_number(text: str) -> float:
    """A number with any usual thousands separator or decimal mark. "1,500" is refused."""
    digits = re.sub(r"[ '’_]", "", text)
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", digits):
        raise MeasureError(
            f"'{text}' is ambiguous: the comma may mark thousands or decimals. "
            f"Write {digits.replace(',', '')} or {digits.replace(',', '.')}, with a decimal point"
        )
    if re.fullmatch(r"[-+]?\d{1,3}((,\d{3}){2,}|(,\d{3})+\.\d*)", digits):
        digits = digits.replace(",", "")
    elif re.fullmatch(r"[-+]?\d{1,3}((\.\d{3}){2,}|(\.\d{3})+,\d*)", digits):
        digits = digits.replace(".", "")
    try:
        number = float(digits.replace(",", "."))
    except ValueError:
        raise MeasureError(f"'{text}' is not a number. Write it like 1234.5") from None
    if not math.isfinite(number):
        raise MeasureError(f"'{text}' is not a finite number. Write it like 1234.5")
    return number


def split_measure(text: str) -> tuple[float, str]:
    """The number and the unit of a text such as "3.5 MGD"."""
    if len(text) > LONGEST_MEASURE:
        raise MeasureError(f"a value may be at most {LONGEST_MEASURE} characters. Shorten it")
    match = _NUMBER.fullmatch(re.sub(r"\s", " ", text).replace("−", "-"))
    if not match:
        raise MeasureError(f"'{text}' does not start with a number. Write it like \"4800 m3\"")
    return read_number(match[1]), match[2].strip()


def convert(value: Any, unit: str, to: str) -> Any:
    """A number or array, from one unit to another."""
    slope, offset = _conversion(unit, to)
    return value * slope + offset


@lru_cache(maxsize=1024)
def _conversion(unit: str, to: str) -> tuple[float, float]:
    if unit == to:
        return 1.0, 0.0
    other = "mg/L as CaCO3" if to == "mol/m3" else "another unit of that kind"
    mismatch = MeasureError(
        f"'{unit}' cannot be converted to {to}. Use {to} or {other}"
        if to
        else f"this is a plain number, not one in '{unit}'. Write it like 0.5 or \"50 %\""
    )
    source, target = _temperature_scale(unit), _temperature_scale(to)
    if source and target:
        return source[0] / target[0], (source[1] - target[1]) / target[0]
    if source or target:
        raise mismatch
    if to == "mol/m3" and "CaCO3" in unit:  # 50 g of CaCO3 is one equivalent
        return _conversion(re.sub(r"(as )?CaCO3", "", unit), "g/m3")[0] / 50, 0.0
    (size, dimension), (target_size, target_dimension) = _meaning(unit), _meaning(to)
    if dimension != target_dimension:
        raise mismatch
    return size / target_size, 0.0


def _temperature_scale(unit: str) -> tuple[float, float] | None:
    plain = unicodedata.normalize("NFKC", unit).lower()
    return _TEMPERATURES.get(re.sub(r"^(°|o|deg(rees?)?_?) ?", "", plain))


def _meaning(unit: str) -> tuple[float, Dimension]:
    """Size and dimension of a unit. All that follows the first slash divides."""
    if len(unit) > LONGEST_MEASURE:
        raise MeasureError(f"a unit may be at most {LONGEST_MEASURE} characters. Shorten it")
    text = unicodedata.normalize("NFKC", unit).replace("−", "-").replace("**", "^")
    text = re.sub(r"\b(cu|sq)\.? ?ft", r"\1ft", re.sub(r"\bper\b", "/", text))
    text = re.sub(r"^M[Gg](?=[^/]*/ ?[Ll]\b)", "mg", text)  # never million gallons to the litre
    above, _, below = _SUBSTANCE.sub(" ", text).partition("/")
    size = 1.0
    dimension: Dimension = _NONE
    for sign, terms in ((1, above), (-1, below)):
        for term in re.findall(r"[^\s/*·⋅.()]+", terms):
            match = _TERM.fullmatch(term)
            if not match:
                raise MeasureError(f"'{unit}' is not a unit. Write units like m3/d or mg/L")
            power = sign * int(match[2] or 1)
            word_size, word_dimension = _word(match[1])
            try:
                size *= word_size**power
            except OverflowError:
                size = math.inf
            dimension = tuple(a + power * b for a, b in zip(dimension, word_dimension, strict=True))
    if not 0 < size < math.inf:
        raise MeasureError(f"'{unit}' is not a usable unit. Write units like m3/d or mg/L")
    return size, dimension


def _word(word: str) -> tuple[float, Dimension]:
    if word in _AMBIGUOUS:
        raise MeasureError(f"'{word}' is ambiguous: {_AMBIGUOUS[word]}")
    return _WORDS.get(word) or _WORDS.get(_ANY_CASE.get(word.lower(), "")) or _ask_pint(word)


def _ask_pint(word: str) -> tuple[float, Dimension]:
    import pint

    registry = _registry()
    try:
        one = registry.Quantity(1.0, registry.get_name(word))
        powers = [one.dimensionality[f"[{k}]"] for k in ("length", "mass", "time", "substance")]
        base = registry.m ** powers[0] * registry.g ** powers[1] * registry.day ** powers[2]
        return float(one.to(base * registry.mol ** powers[3]).magnitude), (*powers, 0)
    except (pint.PintError, ValueError):
        raise MeasureError(f"'{word}' is not a known unit. Write units like m3/d or mg/L") from None


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
