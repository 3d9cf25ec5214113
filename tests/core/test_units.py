import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openmm import unit

from openfes.core import units
from openfes.core.errors import InputError


@pytest.mark.parametrize(
    ("dimension", "quantity", "expected"),
    [
        (units.TIME, "2 fs", 0.002),
        (units.TIME, "1e-3ns", 1.0),
        (units.TIME, "1 µs", 1e6),
        (units.TIME, 2 * unit.femtoseconds, 0.002),
        (units.TEMPERATURE, "300K", 300),
        (units.TEMPERATURE, "300 kelvin", 300),
        (units.ENERGY, "1 kcal/mol", 4.184),
        (units.ENERGY, 1 * unit.kilocalories_per_mole, 4.184),
        (units.LENGTH, "12 Å", 1.2),
        (units.LENGTH, "12 angstroms", 1.2),
        (units.ANGLE, "−90°", -math.pi / 2),
        (units.RATE, "1/ps", 1),
        (units.RATE, 2 / unit.picosecond, 2),
        (units.PRESSURE, 1 * unit.atmosphere, 1.01325),
        (units.PRESSURE, "101.325 kPa", 1.01325),
        (units.ENERGY, "1 kcal mol-1", 4.184),
        (units.ENERGY, "2 kJ·mol⁻¹", 2),
        (units.ENERGY, "2 kJ.mol^{-1}", 2),
        (units.ENERGY, "1 kcal mol–1", 4.184),
        (units.ENERGY, "1 kilocalories per mole", 4.184),
        (units.RATE, "5 ps⁻¹", 5),
        (units.RATE, "5 ns-1", 0.005),
        (units.RATE, "1 per ps", 1),
        (units.ANGLE, "-pi", -math.pi),
        (units.ANGLE, "2π/3 rad", math.tau / 3),
        (units.ANGLE, "0,5*Pi", math.pi / 2),
        (units.ANGLE, "90º", math.pi / 2),
        (units.NUMBER, "2 pi", math.tau),
        (units.TIME, "0,5 ns", 500),
        (units.TIME, "0,500 ns", 500),
        (units.TIME, "1,25e3 ps", 1250),
        (units.TIME, "10 000 ps", 1e4),
        (units.TIME, "10³ ps", 1e3),
        (units.TIME, "2.5 × 10⁻³ ns", 2.5),
        (units.TIME, "3 picoseconds", 3),
        (units.TEMPERATURE, "25 °C", 298.15),
        (units.TEMPERATURE, "298,15 K", 298.15),
    ],
)
def test_conversion(dimension, quantity, expected):
    assert dimension.parse(quantity) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("quantity", "message"),
    [
        ("2 nm", "is a length"),
        ("2 ms", "not known"),
        ("soon", "not a time"),
        (True, "not a time"),
        ("1e999 ps", "not finite"),
        (2, "has no unit"),
        ("0,5", "has no unit"),
        ("500000 steps", "number of steps. Multiply it by the time step"),
        ("1,500 ps", "may be 1500 or 1.500"),
        ("1.000,5 ps", "a comma or a point too many"),
        ("1,000,000 fs", "a comma or a point too many"),
        ("1,000.5 ps", "a comma or a point too many"),
        ("1'000 ps", "not known. Write a time such as"),
        ("2³ ps", "not known"),
        ("pi", "only an angle"),
        pytest.param(10**400, "too large", id="huge"),
    ],
)
def test_refusal(quantity, message):
    with pytest.raises(InputError, match=message):
        units.TIME.parse(quantity, bare=False)


def test_what_cannot_be_converted_is_named():
    with pytest.raises(InputError, match="depends on the temperature"):
        units.ENERGY.parse("2 kT")
    with pytest.raises(InputError, match="only an angle in rad"):
        units.ANGLE.parse("pi deg")


@given(st.text("0123,. e-^×³π/pi", max_size=10))
def test_any_numeral_is_a_finite_number_or_an_input_error(text):
    try:
        assert math.isfinite(units.ANGLE.parse(f"{text} rad"))
    except InputError as error:
        assert units.ANGLE.example in str(error)


@given(st.sampled_from(units.DIMENSIONS), st.floats(-1e12, 1e12))
def test_format_round_trip(dimension, value):
    assert dimension.parse(dimension.format(value)) == pytest.approx(value, rel=1e-11)


@given(st.sampled_from(units.DIMENSIONS), st.text() | st.from_regex(r"-?\d+\.?\d* ?[a-zA-Z/]{0,4}"))
def test_any_text_is_a_finite_number_or_an_input_error(dimension, text):
    try:
        assert math.isfinite(dimension.parse(text))
    except InputError as error:
        assert dimension.example in str(error) or "Write degrees as" in str(error)


@pytest.mark.parametrize(
    ("dimension", "quantity", "expected"),
    [
        (units.spring_along("nm"), "2 kcal/mol/Å²", 836.8),
        (units.spring_along("nm"), "2 kJ/(mol nm^2)", 2),
        (units.spring_along("nm"), "2 kJ mol-1 nm-2", 2),
        (units.spring_along("rad"), "2 kilocalorie/(mole*radian**2)", 8.368),
        (units.spring_along("rad"), "1 kJ/mol/deg^2", (180 / math.pi) ** 2),
        (units.mass_along("nm"), "12 amu", 12),
        (units.mass_along("rad"), "50 Da angstrom^2/rad^2", 0.5),
        (units.mass_along("rad"), "3 kJ/mol ps^2/rad^2", 3),
    ],
)
def test_compound_units(dimension, quantity, expected):
    assert dimension.parse(quantity) == pytest.approx(expected)
    assert dimension.parse(dimension.format(expected)) == pytest.approx(expected)


@given(st.text("kJcalmonrd/()*^-2 ²Å", max_size=16))
def test_any_compound_unit_is_read_or_refused_clearly(unit):
    try:
        assert units.spring_along("nm").parse(f"1 {unit}") > 0
    except InputError as error:
        assert "Write a spring constant" in str(error)
