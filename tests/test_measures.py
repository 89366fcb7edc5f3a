"""Numbers and units as engineers type them."""

import contextlib

import pint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flocsheet import InputError
from flocsheet.flowsheet.measures import convert
from flocsheet.flowsheet.quantity import read_measure

GALLON = 0.003785411784


def read(text, unit):
    return read_measure("x", text, unit, needs_unit=True)


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        *(
            (f"2 {u}", "m3/d", 2)
            for u in ("m³/d", "m3/day", "m^3/d", "m**3 / d", "m3 per day", "m3 d-1", "M3/D")
        ),
        *((f"2 {u}", "m3/d", 2e6 * GALLON) for u in ("MGD", "mgd", "Mgd", "MG/d", "Mgal/day")),
        *((f"2 {u}", "m3/d", 2000) for u in ("ML/d", "Ml/d", "MLD")),
        *(
            (f"2 {u}", "g/m3", 2)
            for u in (
                "mg/l",
                "MG/L",
                "Mg/l",
                "mg/L",
                "ppm",
                "g/m³",
                "mg N/L",
                "mg/L as N",
                "g COD/m3",
                "mg/ℓ",
            )
        ),
        *(
            (f"2 {u}", "1/d", 2)
            for u in ("/d", "1/d", "d-1", "d⁻¹", "day^-1", "per day", "kg BOD/kg MLVSS/d")
        ),
        *((f"68 {u}", "degC", 20) for u in ("°F", "degF", "F", "deg F", "ºF", "℉")),
        ("2 L/s", "m3/d", 172.8),
        ("2 mL/d", "m3/d", 2e-6),
        ("2 MG", "m3", 2e6 * GALLON),
        ("2 lb/d", "kg/d", 0.90718474),
        ("50 %", "", 0.5),
        ("50%", "", 0.5),
        ("293.15 K", "degC", 20),
        ("4800m3", "m3", 4800),
        ("1,500,000 m3", "m3", 1.5e6),
        ("1,500.5 m3", "m3", 1500.5),
        ("1.500,5 m3", "m3", 1500.5),
        ("1 500 m3", "m3", 1500),
        ("1\u202f500 m3", "m3", 1500),
        ("1'500 m3", "m3", 1500),
        ("1,5 m3", "m3", 1.5),
        ("0,500 m3", "m3", 0.5),
        ("1.5e3 m3", "m3", 1500),
        ("3 1/d", "1/d", 3),
        ("350 mg/L as CaCO3", "mol/m3", 7),
        ("7 meq/L", "mol/m3", 7),
        ("30 lb BOD/day/1000 ft3", "kg/m3/d", 30 * 0.45359237 / 28.316846592),
        ("1 m3/m2·h", "m/d", 24),
        ("2 weeks", "d", 14),
        ("1 acre", "m2", 4046.872609874252),
    ],
)
def test_spellings(text, unit, expected):
    assert read(text, unit) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("ours", "pints", "to", "pints_to"),
    [
        ("gpm", "gallon/minute", "m3/d", "m**3/day"),
        ("cfm", "ft**3/minute", "m3/d", "m**3/day"),
        ("cfs", "ft**3/s", "m3/d", "m**3/day"),
        ("gpd/ft2", "gallon/day/ft**2", "m/d", "m/day"),
        ("cu ft", "ft**3", "L", "L"),
        ("hp", "hp", "kW", "kW"),
        ("psi", "psi", "kPa", "kPa"),
        ("bar", "bar", "kPa", "kPa"),
        ("kWh/d", "kWh/day", "W", "W"),
        ("tonne/h", "tonne/hour", "lb/d", "lb/day"),
    ],
)
def test_the_table_agrees_with_pint(ours, pints, to, pints_to):
    expected = pint.get_application_registry().Quantity(1.0, pints).to(pints_to).magnitude
    assert convert(1, ours, to) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "unit", "cause"),
    [
        ("1,500 m3", "m3", "Write 1500 or 1.500"),
        ("4800", "m3", "needs its unit"),
        (4800, "m3", "needs its unit"),
        ("1.27 mg", "m3", "cannot be converted"),
        ("5 Mg/d", "kg/d", "ambiguous"),
        ("5 ton/d", "kg/d", "ambiguous"),
        ("5 blorps", "m3", "not a known unit"),
        ("9**9**9 m3", "m3", "not a unit"),
        ("1 m**9**9**9", "m3", "not a unit"),
        ("1 __import__('os')", "m3", "unit"),
        ("1e999 m3", "m3", "finite"),
        (float("nan"), "", "finite"),
        (10**400, "", "finite"),
        (True, "", "expected a value"),
        ([1], "m3", "expected a value"),
        ("1.2.3 m3", "m3", "not a number"),
        ("20 degC", "m3", "cannot be converted"),
        ("1 " + "m" * 200, "m3", "at most 100"),
    ],
    ids=lambda each: str(each)[:20],
)
def test_refusals_give_the_cause(text, unit, cause):
    with pytest.raises(InputError, match=cause):
        read(text, unit)


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.integers(0, 10**12), st.sampled_from([",.", ".,", " ,", " .", "'."]))
def test_grouped_numbers_are_read_back(hundredths, marks):
    text = f"{hundredths / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert read(f"{text} m3", "m3") == hundredths / 100


@settings(max_examples=500, derandomize=True, deadline=None)
@given(
    st.text(max_size=30) | st.text("0123456789.,eE+-*/^() mdLgk%°", max_size=30).map("1{}".format)
)
def test_any_text_is_read_or_refused(text):
    with contextlib.suppress(InputError):
        assert abs(read(text, "m3/d")) <= 1e15
