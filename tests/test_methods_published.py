"""Bengtson's examples, Han and Lim's tables and Nagesh's predictions."""

import csv

import pytest
from pytest import approx
from support import CASES

import flocsheet as fs

WORKS = {"flow": "3.5 MGD", "influent_bod": "175 mg/L"}
HIS_8_34 = 1e-3  # for 8.345 lb/MG in each mg/L


def test_bengtson_example_1():
    answer = fs.method("bengtson", **WORKS, volumetric_loading="30 lb/d/1000 ft3")
    assert answer.value("volume", "ft3") == approx(170275, rel=HIS_8_34)


def test_bengtson_examples_2_and_3():
    liquor = {"mlss": 2100, "volatile_fraction": "75 %"}
    answer = fs.method("bengtson", **WORKS, **liquor, volumetric_loading="30 lb/d/1000 ft3")
    assert answer.value("volume", "MG") == approx(1.27, abs=0.005)
    assert answer.value("hrt", "h") == approx(8.7, abs=0.05)
    assert answer["food_to_mass"] == approx(0.31, abs=0.005)


def test_bengtson_examples_4_and_5():
    liquor = {"mlss": 2100, "volatile_fraction": 0.75}
    answer = fs.method("bengtson", flow=20000, influent_bod=140, volumetric_loading=0.5, **liquor)
    assert answer["volume"] == approx(5600)
    assert answer.value("hrt", "h") == approx(6.7, abs=0.05)
    assert answer["food_to_mass"] == approx(0.32, abs=0.005)


def test_bengtson_examples_6_and_7():
    solids = {"influent_solids": 200, "mlss": 2000, "underflow_solids": 7000, "effluent_solids": 20}
    answer = fs.method(
        "bengtson", **WORKS, **solids, volume="170275 ft3", volatile_fraction=0.75, srt=12
    )
    assert answer.value("recycle_flow", "MGD") == approx(1.26)
    assert answer.value("waste_flow", "MGD") == approx(0.0203, abs=5e-5)
    assert answer["food_to_mass"] == approx(0.321, abs=5e-4)
    longer_form = (3.5 * 1800 - 0.0203 * 7000) / 5000
    assert answer.value("recycle_flow_with_wasting", "MGD") == approx(longer_form, rel=1e-4)


@pytest.mark.parametrize(
    ("ammonia", "nitrogen", "oxygen", "air"),
    [(0.5, 42.0, 418.0, 5084.4), (7, 34.06, 381.9, 4645)],
    ids=["as printed", "as stated"],
)
def test_bengtson_example_8(ammonia, nitrogen, oxygen, air):
    answer = fs.method(
        "bengtson-air",
        **WORKS,
        effluent_bod=20,
        influent_tkn=35,
        effluent_ammonia=ammonia,
        diffuser_depth="12 ft",
    )
    printed = {
        "bod_removed": (188.5, "lb/h"),
        "oxygen_demand": (226.2, "lb/h"),
        "air_flow": (2751.8, "scfm"),
        "nitrogen_removed": (nitrogen, "lb/h"),
        "nitrifying_oxygen_demand": (oxygen, "lb/h"),
        "nitrifying_air_flow": (air, "scfm"),
    }
    for name, (value, unit) in printed.items():
        assert answer.value(name, unit) == approx(value, rel=HIS_8_34), name
    assert answer.value("pressure", "psia") == approx(20.3, abs=0.05)
    assert (answer["sote"], answer["aote"]) == approx((0.24, 0.079), abs=5e-4)
    assert answer["alkalinity_demand"] == approx(7.14 * answer["nitrogen_removed"], rel=1e-3)


HOURS, FED = (2.9, 5.7, 8.9, 11), (629, 626, 629, 626)
ACTIVE, CELLS = (322, 310, 302, 283), (402, 387, 378, 353)  # Table 4
MONOD = {
    "max_growth_rate": "1.52 1/h",
    "half_saturation": 259,
    "growth_yield": 0.769,
    "decay_rate": "0.03 1/h",
}
FIRST_ORDER = {"removal_rate": "3.26 1/h", "decay_rate": "0.035 1/h"}
MCKINNEY = {**FIRST_ORDER, "synthesis_rate": "2.26 1/h"}
ECKENFELDER = {**FIRST_ORDER, "growth_yield": 0.77}


def runs(model, **given):
    """The four laboratory runs. A tuple gives a value for each."""
    return [
        fs.method(
            f"han-lim-{model}",
            hrt=f"{HOURS[n]} h",
            influent_substrate=FED[n],
            **{name: v[n] if isinstance(v, tuple) else v for name, v in given.items()},
        )
        for n in range(4)
    ]


def column(answers, name, unit="g/m3"):
    return [answer.value(name, unit) for answer in answers]


def test_han_lim_table_4():
    by_active = runs("michaelis-menten", removal_rate="3.26 1/h", biomass=ACTIVE)
    by_cells = runs("eckenfelder", removal_rate="3.26 1/h", cell_mass=CELLS)
    # 3.26/302 is 0.01079, which they cut to 0.0107.
    assert column(by_active, "rate_constant", "L/mg/h") == approx(
        [0.0101, 0.0105, 0.0107, 0.0115], abs=1e-4
    )
    assert column(by_cells, "rate_constant", "L/mg/h") == approx(
        [0.0081, 0.0084, 0.0086, 0.0092], abs=5e-5
    )


@pytest.mark.parametrize(
    ("model", "given", "printed"),
    [
        ("michaelis-menten", {"removal_rate": "3.26 1/h"}, [60, 32, 21, 17]),
        ("monod", MONOD, [85, 40, 27, 22]),
        ("eckenfelder", FIRST_ORDER, [60, 32, 21, 17]),
        ("mckinney", FIRST_ORDER, [60, 32, 21, 17]),
    ],
)
def test_han_lim_table_5(model, given, printed):
    assert column(runs(model, **given), "effluent_substrate") == approx(printed, abs=0.5)


def test_han_lim_equation_1b_saturates():
    for answer in runs("michaelis-menten", rate_constant=0.3, biomass=300, half_saturation=100):
        left = answer["effluent_substrate"]
        removal = (answer["influent_substrate"] - left) / (300 * answer["hrt"])
        assert removal == approx(30 * left / (100 + left))


def test_han_lim_table_7_monod():
    answers = runs("monod", **MONOD, influent_inert_solids=58)
    assert column(answers, "cell_mass") == approx([385, 388, 367, 352], rel=0.01)
    assert column(answers, "mlvss") == approx([443, 446, 425, 410], rel=0.01)


def test_han_lim_tables_7_and_8_eckenfelder():
    answers = runs("eckenfelder", **ECKENFELDER, influent_inert_solids=58)
    assert column(answers, "biomass") == approx([404, 373, 361, 333], rel=0.025)
    # The first is printed as 14, like the second, though eq. 6c nearly doubles with the time.
    assert column(answers, "debris")[1:] == approx([14, 18, 19], abs=1)
    assert column(answers, "mlvss") == approx([476, 446, 424, 410], rel=0.03)
    assert column(answers, "effluent_bod") == approx([393, 344, 325, 300], rel=0.025)


def test_han_lim_table_9_eckenfelder_takes_vss_per_cod_for_cod_per_vss():
    answers = runs("eckenfelder", **ECKENFELDER, oxygen_per_substrate=0.37 * 1.45, solids_cod=0.769)
    assert column(answers, "oxygen_uptake", "mg/L/h") == approx([114, 64, 45, 38], abs=1)


def test_han_lim_mckinneys_active_mass_was_worked_from_the_measured_effluent():
    printed = [354, 366, 341, 307]
    assert column(runs("mckinney", **MCKINNEY), "biomass") == approx(printed, rel=0.08)
    measured = {**MCKINNEY, "removal_rate": None, "effluent_substrate": (59, 35, 22, 17)}
    assert column(runs("mckinney", **measured), "biomass") == approx(printed, rel=0.03)


def test_han_lim_tables_7_to_9_mckinney_follow_from_that_active_mass():
    answers = runs(
        "mckinney", **FIRST_ORDER, biomass=(354, 366, 341, 307), influent_inert_solids=58
    )
    assert column(answers, "debris") == approx([7, 15, 21, 24], abs=0.5)
    assert column(answers, "mlvss") == approx([419, 439, 420, 389], abs=0.5)
    assert column(answers, "effluent_bod") == approx([342, 328, 295, 263], rel=0.01)
    assert column(answers, "oxygen_uptake", "mg/L/h") == approx([120, 62, 45, 40], rel=0.025)


def test_han_lim_equation_7a():
    answer = runs("mckinney", **MCKINNEY, influent_mineral_solids=25)[0]
    assert answer["mlss"] == approx(25 + 1.1 * (answer["biomass"] + answer["debris"]))


BENCH = {"flow": "7.2 L/d", "volume": "2.4 L", "srt": 10}
NAGESH = {  # Table II; the fastest growth is Y K
    "bod": {
        "max_growth_rate": 0.63,
        "half_saturation": 0.7,
        "decay_rate": 0.13,
        "growth_yield": 0.45,
    },
    "toc": {
        "max_growth_rate": 1.62,
        "half_saturation": 110,
        "decay_rate": 0.06,
        "growth_yield": 0.81,
    },
}
# Cells that their own row's numbers do not give, by run and date.
SLIPS = {
    "predicted_bod": {
        *("3 9/11 p.m.", "3 9/12 a.m.", "4 10/3 p.m.", "4 10/4 p.m."),  # 635x for 654x
        *("3 9/13 p.m.", "3 9/17", "4 10/2 p.m.", "5 2/11"),
    },
    "predicted_toc": set(),
    "recycle": {"1 11/12 p.m.", "3 9/10 p.m."},
    "waste": {"1 11/18", "2 11/25 a.m.", "5 2/12 a.m."},
}


HEADERS = {
    "date": "Date as printed",
    "bod": "Si BOD (mg/L)",
    "toc": "Si TOC (mg/L)",
    "solids": "X (mg/L)",
    "predicted_bod": "X predicted BOD (mg/L)",
    "predicted_toc": "X predicted TOC (mg/L)",
    "effluent_solids": "Xe (mg/L)",
    "factor": "XR/X",
    "recycle": "Recycle ratio calculated",
    "waste": "Fw (L/d)",
}


def nagesh_rows():
    """His Tables III to VII, without the rows that only mark the ends of a shock."""
    return [
        {"run": run, **{name: row[header] for name, header in HEADERS.items()}}
        for run in "12345"
        for row in csv.DictReader((CASES / f"nagesh-run{run}.csv").read_text().splitlines())
        if row["X (mg/L)"]
    ]


def differing(name, pairs, **tolerance):
    """The rows whose printed value is not the one computed for them."""
    return {
        f"{row['run']} {row['date']}"
        for row, computed in pairs
        if computed != approx(float(row[name]), **tolerance)
    }


# His TOC column is 0.6 % low throughout, as his worked example is (2,143 for 2,156).
@pytest.mark.parametrize(
    ("basis", "effluent", "rel"), [("bod", 0.40, 0.004), ("toc", 12.05, 0.008)]
)
def test_nagesh_predicted_solids_and_effluent(basis, effluent, rel):
    answers = {
        fed: fs.method("lawrence-mccarty", **BENCH, **NAGESH[basis], influent_substrate=float(fed))
        for fed in {row[basis] for row in nagesh_rows()}
    }
    name = f"predicted_{basis}"
    solids = ((row, answers[row[basis]]["mlvss"]) for row in nagesh_rows())
    assert differing(name, solids, rel=rel) == SLIPS[name]
    assert column(answers.values(), "effluent_substrate") == approx(
        [effluent] * len(answers), abs=0.005
    )


def test_nagesh_calculated_recycle_and_wasting():
    def operated(row):
        return fs.method(
            "lawrence-mccarty",
            **BENCH,
            **NAGESH["bod"],
            mlvss=float(row["solids"]),
            effluent_solids=float(row["effluent_solids"]),
            concentration_factor=float(row["factor"]),
        )

    answers = [(row, operated(row)) for row in nagesh_rows()]
    # He leaves the recycle blank where the return sludge is the thinner.
    assert all(answer.ok == bool(row["recycle"]) for row, answer in answers)
    for printed, name, unit in (("recycle", "recycle_ratio", ""), ("waste", "waste_flow", "L/d")):
        computed = ((row, answer.value(name, unit)) for row, answer in answers if answer.ok)
        assert differing(printed, computed, abs=0.01) == SLIPS[printed]
