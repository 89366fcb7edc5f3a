"""Graves and Yu's tables, and their design equations worked by hand in US units."""

import math

import pytest
from pytest import approx

import flocsheet as fs

US_LOADING = "lb/d/1000 ft3"
PLANT = {"flow": "2 MGD", "influent_substrate": 250, "effluent_substrate": 10}
BOD = {"flow": "2 MGD", "influent_bod": 250, "effluent_bod": 25}

TABLE_IV = {  # MLSS: recycle in % for return sludge of 8,000, 9,000 and 10,000 mg/L
    1000: (14.3, 12.5, 11.1),
    1500: (23.1, 20.0, 17.6),
    2000: (33.4, 28.6, 25.0),
    2500: (45.5, 38.5, 33.4),
    3000: (60.0, 50.0, 42.8),
    3500: (77.8, 63.5, 53.8),
    4000: (100, 80.0, 66.7),
    4500: (128, 100, 81.8),
    5000: (167, 125, 100),
}
TABLE_V = "0.2 0.23 0.26 0.29 0.31 0.33 0.36 0.38 0.40 0.41 0.43 0.45 0.46 0.47 0.49 0.50"
TABLE_VII = """
0.1 1.000 0.667 0.500 0.400 0.333 0.286 0.250 0.222 0.200
0.2 0.500 0.333 0.250 0.200 0.167 0.143 0.125 0.111 0.100
0.3 0.333 0.222 0.167 0.133 0.111 0.095 0.083 0.074 0.067
0.4 0.250 0.167 0.125 0.100 0.083 0.072 0.063 0.057 0.050
0.5 0.200 0.133 0.100 0.080 0.067 0.059 0.050 0.044 0.040
0.6 0.167 0.111 0.083 0.067 0.056 0.048 0.041 0.037 0.033
0.7 0.143 0.095 0.072 0.057 0.048 0.041 0.036 0.032 0.028
0.8 0.125 0.083 0.063 0.050 0.042 0.036 0.031 0.028 0.025
0.9 0.111 0.074 0.056 0.045 0.037 0.032 0.028 0.025 0.022
1.0 0.100 0.067 0.050 0.040 0.033 0.029 0.025 0.022 0.020
1.5 0.067 0.045 0.033 0.027 0.022 0.019 0.017 0.015 0.013
2.0 0.050 0.033 0.025 0.020 0.017 0.014 0.013 0.011 0.010
2.5 0.040 0.027 0.020 0.016 0.013 0.011 0.010 0.009 0.008
3.0 0.033 0.022 0.016 0.013 0.011 0.010 0.008 0.007 0.007
3.5 0.029 0.019 0.014 0.012 0.010 0.008 0.007 0.006 0.006
4.0 0.025 0.017 0.013 0.010 0.008 0.007 0.006 0.005 0.004
"""
# The two cells that are more than one out, and what eq. 7 gives for them.
SLIPS_IN_VII = {(0.4, 4500): 0.056, (0.5, 3500): 0.057}
TABLE_VIII = {
    **{10: 0.624, 20: 0.312, 30: 0.208, 40: 0.156, 50: 0.125, 60: 0.104, 70: 0.089, 80: 0.078},
    **{90: 0.069, 100: 0.062, 120: 0.052, 140: 0.045, 160: 0.039, 180: 0.035, 200: 0.031},
    300: 0.021,
}
TABLE_IX = {  # degC: theta of 1.065, 1.085 and 1.075
    0: (0.285, 0.196, 0.236),
    5: (0.396, 0.294, 0.338),
    10: (0.535, 0.442, 0.485),
    15: (0.730, 0.666, 0.696),
    20: (1.000, 1.000, 1.000),
    25: (1.37, 1.50, 1.435),
    30: (1.87, 2.26, 2.06),
    35: (2.53, 3.40, 2.96),
    40: (3.51, 5.10, 4.23),
}
TABLE_X = {  # recycle: influent BOD at 1 to 5 h
    0: (577, 801, 1026, 1251, 1475),
    0.25: (633, 857, 1082, 1307, 1531),
    0.5: (688, 913, 1140, 1364, 1588),
    0.75: (746, 970, 1194, 1420, 1647),
    1: (801, 1026, 1251, 1475, 1701),
}


@pytest.mark.parametrize("mlss", TABLE_IV)
def test_table_iv_to_a_slide_rules_half_percent(mlss):
    for thick, printed in zip((8000, 9000, 10000), TABLE_IV[mlss], strict=True):
        answer = fs.method("recycle", mlss=mlss, underflow_solids=thick)
        assert answer.value("recycle_ratio", "%") == approx(printed, rel=0.005)


def test_table_v_to_one_in_its_last_digit():
    for percent, printed in zip(range(25, 101, 5), TABLE_V.split(), strict=True):
        answer = fs.method("recycle", recycle_ratio=f"{percent} %")
        assert 1 / answer["concentration_factor"] == approx(float(printed), abs=0.01)


@pytest.mark.parametrize("row", TABLE_VII.strip().splitlines(), ids=lambda row: row[:3])
def test_table_vii_to_one_in_its_last_digit(row):
    loading, *cells = map(float, row.split())
    for mlvss, printed in zip(range(1000, 5001, 500), cells, strict=True):
        answer = fs.method("organic-loading", influent_bod=240, food_to_mass=loading, mlvss=mlvss)
        right = SLIPS_IN_VII.get((loading, mlvss), printed)
        assert answer.value("unit_volume", "MG") == approx(right, abs=1.0001e-3)


def test_table_viii_to_its_rounding():
    for loading, printed in TABLE_VIII.items():
        answer = fs.method(
            "volumetric-loading",
            flow="1 MGD",
            influent_bod=100,
            volumetric_loading=f"{loading} {US_LOADING}",
        )
        assert answer.value("volume", "MG") == approx(printed, abs=5e-4)


def test_table_ix_to_a_slide_rules_two_percent():
    for temperature, row in TABLE_IX.items():
        for theta, printed in zip((1.065, 1.085, 1.075), row, strict=True):
            answer = fs.method("temperature", temperature=temperature, decay_rate_theta=theta)
            assert answer["rate_ratio"] == approx(printed, rel=0.02)


@pytest.mark.parametrize("ratio", TABLE_X)
def test_table_x_follows_360_a_day_and_an_hour_for_each_unit_of_recycle(ratio):
    for hours, printed in enumerate(TABLE_X[ratio], start=1):
        answer = fs.method("mckinney", effluent_substrate=15, hrt=f"{hours + ratio} h")
        assert answer["influent_substrate"] == approx(printed, rel=0.002)


@pytest.mark.parametrize(("hours", "ratio", "bod"), [(0, 0.5, 342), (1, 0, 561), (5, 1, 2530)])
def test_equation_81_as_the_text_states_it(hours, ratio, bod):
    stated = {"effluent_substrate": 15, "removal_rate": 350, "recycle_ratio": ratio}
    answer = fs.method("mckinney", detention=f"{hours} h", **stated)
    assert answer["influent_substrate"] == approx(bod, abs=0.5)


def test_air_for_a_pound_of_oxygen():
    # They round the density to 0.077 lb/ft3 and the transfer to 0.0702.
    assert fs.method("air-supply").value("air_per_oxygen", "ft3/lb") == approx(803.5, rel=0.005)


def test_nrc_equations_18_and_19():
    answer = fs.method("nrc", **BOD, mlss=2000, recycle_ratio=0.25)
    assert answer.value("detention", "h") == approx(2.39 * 0.1**0.5 * 9**1.19, rel=0.005)
    assert answer.value("volume", "MG") == approx(0.2 * (250 * 1.25 / 2000) ** 0.5 * 9**1.19, 0.01)


def test_nrc_equations_21_and_23_as_corrected():
    answer = fs.method("nrc-contact-aeration", **BOD, plate_area="900000 ft2", recycle_ratio=0.2)
    assert answer.value("detention", "h") == approx(1.287 * 250 * 2 / 900 * 9**1.34, rel=0.002)
    assert answer.value("volume", "MG") == approx(0.0536 * 1.2 * 250 * 4 / 900 * 9**1.34, 0.002)


def test_herbert_equations_33_to_35_as_corrected():
    constants = {"max_growth_rate": "0.53 1/h", "half_saturation": 90, "growth_yield": 0.65}
    answer = fs.method("herbert", **PLANT, **constants, recycle_ratio=0.3, concentration_factor=4)
    assert answer.value("volume", "MG") == approx(2 * 0.1 * 100 / (0.53 * 24 * 10))
    assert (answer["mlvss"], answer["effluent_solids"]) == approx((1560, 156))


def test_reynolds_yang_equations_48_to_61():
    constants = {"growth_yield": 0.5, "decay_rate": 0.16, "temperature": 25}
    answer = fs.method(
        "reynolds-yang", **PLANT, **constants, mlvss=2000, recycle_ratio=0.5, waste_ratio=0.01
    )
    decay, factor = 0.16 * 1.075**5, 1.5 / 0.51
    loss, thick = 1.5 - 0.5 * factor, 2000 * factor
    volume = 2 * (120 - 2000 * loss) / (2000 * decay)
    assert answer.value("volume", "MG") == approx(volume)
    pumped = 2000 * (thick * 2 + 2000 * volume * decay - 2 * 120) / (thick * (thick - 2000))
    assert answer.value("pumped_flow", "MGD") == approx(pumped)
    assert answer["oxygen_uptake"] == approx(0.29 * 240 * 2 / volume + 1.42 * decay * 2000)
    assert answer["endogenous_share"] == approx(1 / (1 + loss / (decay * volume / 2)))


@pytest.mark.parametrize(("volatile", "coefficient"), [(0.88, 0.009), (0.75, 0.0077)])
def test_smith_equations_66_69_and_70(volatile, coefficient):
    answer = fs.method("smith", **PLANT, mlss=3000, volatile_fraction=volatile)
    volume = 2 * 240 / (10 * 360)
    assert answer.value("volume", "MG") == approx(volume)
    pounds = 8.34 * 24 * volume * (3.8 * 10 + coefficient * 3000)
    assert answer.value("oxygen_demand", "lb/d") == approx(pounds, rel=0.003)


def test_mckinney_equations_82_to_90_with_his_own_constants():
    constants = {"synthesis_rate": 250, "decay_rate": 0.15, "residue_rate": 0.03}
    answer = fs.method(
        "mckinney-no-wasting",
        **PLANT,
        **constants,
        synthesis_oxygen=180,
        endogenous_oxygen=0.17,
        influent_inert_solids=10,
        recycle_ratio=1,
    )
    time = 240 / 3600
    active = 2500 / (0.01 / time + 0.15)
    assert answer["mlvss"] == approx(active * (1 + 0.03 * time / 0.01) + 1000)
    assert answer["effluent_bod"] == approx(10 + 0.01 * 0.6 * active)
    assert answer["most_mlss"] == approx(5000)
    assert 1000 * answer["oxygen_demand"] / answer["flow"] == approx((1800 + 0.17 * active) * time)
    assert "eq. 84" in answer.warnings[0]


def test_mckinneys_defaults_give_his_k9():
    assert fs.method("mckinney", **PLANT).value("synthesis_oxygen", "1/h") == approx(7.5)


def test_mckinney_equation_91_as_corrected():
    answer = fs.method(
        "mckinney", **PLANT, decay_rate=0.15, waste_ratio=0.02, concentration_factor=3
    )
    loss = 0.01 - 0.01 * 0.02 + 3 * 0.02
    assert answer["biomass"] == approx(3600 / 1.42 / (loss * 15 + 0.15))


def test_stack_conway_equations_95_97_and_100():
    answer = fs.method(
        "stack-conway",
        **BOD,
        mlvss=2000,
        underflow_solids=6000,
        waste_ratio=0.01,
        decay_rate=0.1,
        overflow_rate="1200 gpd/ft2",
    )
    assert answer.value("volume", "MG") == approx(250 / 40 / 24 * 1.5 * 2)
    used, time = 1.5 * 225 - 1.42 * 60, 250 / 960 * 1.5 + 7.48 * 10 / 1200
    active = 2000 / (1 + 0.02 * time / (0.0099 + 0.03))
    assert answer.value("oxygen_demand", "lb/d") == approx(8.34 * 2 * used, rel=1e-3)
    supply = 8.34 * 2 * (used + 0.1 * active * time)
    assert answer.value("oxygen_supply", "lb/d") == approx(supply, rel=1e-3)


def test_pipes_equation_117():
    constants = {"max_growth_rate": 2.4, "half_saturation": 100, "growth_yield": 0.5}
    hydraulics = {"short_circuit": 0.1, "dead_fraction": 0.25, "recycle_ratio": 0.5}
    answer = fs.method(
        "pipes",
        **constants,
        **hydraulics,
        influent_substrate=250,
        hrt=0.5,
        concentration_factor=2.9,
        waste_ratio=0.01,
    )
    a, b, loss = 0.75, 0.9, 1.5 - 1.45
    mixed = 100 / 2.4 * b / (a * 0.5) * loss * 1.5 / (loss + 1.45 * b)
    effluent = (1.5 * b * mixed + 0.1 * 250) / 1.45
    assert answer["effluent_substrate"] == approx(effluent)
    assert answer["effluent_solids"] == approx(
        (loss - 0.029) / 0.99 / loss * 0.5 * (250 - effluent)
    )


def test_busch_equations_125_to_130():
    answer = fs.method("busch", **PLANT, mlvss=2000, specific_removal=0.5, specific_oxygen=0.3)
    volume = 2 * 240 / (0.5 * 2000)
    assert answer.value("volume", "MG") == approx(volume)
    assert answer.value("oxygen_demand", "lb/d") == approx(8.34 * 0.3 * 2000 * volume, rel=1e-3)
    assert 1000 * answer["sludge_production"] / answer["flow"] == approx(0.4 * 240 / 1.414)
    line = {"loading_slope": 20, "residual_substrate": 4}
    assert fs.method("busch", **PLANT, **line, mlvss=2000)["food_to_mass"] == approx(0.3)


@pytest.mark.parametrize(
    ("regime", "constants", "days"),
    [
        ("log-growth", {"max_growth_rate": 5, "growth_yield": 0.5}, math.log(1 + 80 / 400) / 5),
        ("zero-order", {"max_growth_rate": 5, "growth_yield": 0.5}, 80 / (5 * 400)),
        ("first-order", {"rate_constant": 0.02}, math.log(17) / (0.02 * 400)),
    ],
)
def test_eckenfelder_from_the_170_mg_a_litre_at_the_inlet(regime, constants, days):
    answer = fs.method(f"eckenfelder-{regime}", **PLANT, **constants, mlvss=400, recycle_ratio=0.5)
    assert answer.value("volume", "MG") == approx(2 * 1.5 * days)


def test_bloodgood_equations_146_and_147():
    answer = fs.method("bloodgood", flow="2 MGD", mlss=2500, svi=100, detention="6 h")
    assert answer["recycle_ratio"] == approx(1 / 3)
    assert answer.value("volume", "MG") == approx(4 / 3 * 2 / 4)


def test_contact_stabilization_equations_75_148_and_151():
    duty = {**PLANT, "effluent_substrate": 5}
    answer = fs.method("contact-stabilization", **duty, mlss=4000, underflow_solids=10000)
    contact, stabilization = 2 * 245 / 1800 - 7.48 * 10 * 2 / 1200, 2 * 0.4 / 8
    assert answer.value("contact_volume", "MG") == approx(contact, rel=1e-3)
    assert answer.value("volume", "MG") == approx(contact + stabilization, rel=1e-3)
    assert answer.value("recycle_flow", "MGD") == approx(10000 * stabilization / (6000 / 8))


def test_minimal_solids_equations_153_and_155_as_corrected():
    stages = {"first_substrate": 70, "first_solids": 90, "mlss": 3090}
    rates = {"first_rate": "0.5 1/h", "second_rate": "0.002 1/h"}
    answer = fs.method("minimal-solids", **PLANT, **stages, **rates)
    assert (answer.value("first_time", "h"), answer.value("second_time", "h")) == approx((4, 10))
    assert answer.value("volume", "MG") == approx(2 * 14 / 24)
