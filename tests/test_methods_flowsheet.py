"""Where a method and a flowsheet assume the same, they agree; and the two side by side."""

import pytest
from pytest import approx
from support import CASES, run, run_json, textbook_plant

import flocsheet as fs
from flocsheet.library.methods import METHODS
from flocsheet.library.trains import train_names

FEED = {"flow": "3.5 MGD", "influent_substrate": 175, "volume": 4800}
MONOD = {"max_growth_rate": 3, "half_saturation": 60, "growth_yield": 0.6}
SAME = {
    "effluent_substrate": "effluent.substrate",
    "mlvss": "aeration.mlvss",
    "underflow_solids": "clarifier.underflow_solids",
    "waste_flow": "clarifier.waste_flow",
    "oxygen_demand": "plant.oxygen_demand",
}


def agree(answer, result, same):
    for name, path in same.items():
        assert answer[name] == approx(result[path], rel=1e-6), name


def without(mapping, *names):
    return {name: value for name, value in mapping.items() if name not in names}


def first_order_plant(changes, **kinetics):
    plant = textbook_plant()
    plant.kinetics = fs.kinetics.FirstOrder(**kinetics)
    return plant.changed(changes)


@pytest.mark.parametrize("srt", [1.5, 8, 30])
def test_lawrence_mccarty(srt):
    result = textbook_plant({"plant.temperature": 12, "plant.srt": srt}).solve(
        {"clarifier.effluent_solids": 10}
    )
    decay = {"decay_rate": 0.06, "decay_rate_theta": 1.04, "temperature": 12}
    answer = fs.method(
        "lawrence-mccarty", **FEED, **MONOD, **decay, srt=srt, recycle_ratio=0.5, effluent_solids=10
    )
    agree(answer, result, SAME)


def test_the_least_sludge_age_is_where_the_flowsheet_washes_out():
    answer = fs.method("lawrence-mccarty", **FEED, **MONOD, decay_rate=0.06, safety_factor=10)
    least = 1 / (3 * 175 / 235 - 0.06)
    assert (answer["least_srt"], answer["srt"]) == approx((least, 10 * least))
    assert answer["limiting_srt"] == approx(1 / 2.94)
    assert textbook_plant({"plant.srt": 1.01 * least}).solve().status == "solved"
    assert textbook_plant({"plant.srt": 0.99 * least}).solve().status == "washout"


def test_herbert():
    result = textbook_plant({"kinetics.decay_rate": 0}).solve()
    factor = result["clarifier.underflow_solids"] / result["aeration.mlss"]
    answer = fs.method("herbert", **FEED, **MONOD, recycle_ratio=0.5, concentration_factor=factor)
    agree(answer, result, without(SAME, "waste_flow"))


def test_reynolds_yang():
    result = textbook_plant().solve()
    answer = fs.method(
        "reynolds-yang",
        **without(FEED, "volume"),
        growth_yield=0.6,
        decay_rate=0.06,
        recycle_ratio=0.5,
        **{name: result[SAME[name]] for name in ("effluent_substrate", "mlvss", "waste_flow")},
    )
    agree(answer, result, {**SAME, "volume": "aeration.volume", "srt": "plant.srt"})


def test_smith():
    # These give his K6 = 3.8/h and K5 = 0.038/h.
    kinetics = {"growth_yield": 11.2 / 15 / 1.42, "decay_rate": 0.912 / 1.42, "debris_fraction": 0}
    result = first_order_plant({}, **kinetics).solve()
    active = {"mlss": result["aeration.biomass"], "volatile_fraction": 1, "active_fraction": 1}
    same = without(SAME, "underflow_solids", "waste_flow")
    agree(fs.method("smith", **FEED, **active), result, same)


@pytest.mark.parametrize("wasting", [True, False])
def test_mckinney_with_his_reacting_clarifier(wasting):
    kinetics = {
        "growth_yield": 0.7,
        "decay_rate": 0.2,
        "debris_fraction": 0.2,
        "substrate_cod": 1.5,
    }
    own = {"srt": 6} if wasting else {}
    answer = fs.method(
        "mckinney" if wasting else "mckinney-no-wasting",
        **FEED,
        **kinetics,
        **own,
        influent_inert_solids=20,
        volatile_fraction=1,
        recycle_ratio=0.5,
    )
    plant = first_order_plant(
        {
            "influent.inert_solids": 20,
            "plant.srt": None,
            "clarifier.waste_flow": answer["waste_flow"],
            "clarifier.effluent_solids": answer["effluent_solids"],
            "clarifier.area": answer["clarifier_volume"] / 3.048,
            "clarifier.reacting_depth": "10 ft",
        },
        **kinetics,
    )
    masses = {name: f"aeration.{name}" for name in ("biomass", "debris", "inert_solids")}
    agree(answer, plant.solve(), {**without(SAME, "waste_flow"), **masses})


def test_pipes_in_the_low_substrate_limit():
    """The fastest growth and the half saturation rise together, until S/Ks is 1e-7."""
    kinetics = {"max_growth_rate": 3e6, "half_saturation": 6e7}
    hydraulics = {"short_circuit": 0.15, "dead_fraction": 0.25}
    result = textbook_plant(
        {
            "kinetics.decay_rate": 0,
            **{f"kinetics.{name}": value for name, value in kinetics.items()},
            **{f"aeration.{name}": value for name, value in hydraulics.items()},
        }
    ).solve()
    answer = fs.method(
        "pipes",
        **FEED,
        **kinetics,
        **hydraulics,
        growth_yield=0.6,
        recycle_ratio=0.5,
        waste_flow=result["clarifier.waste_flow"],
        effluent_solids=0,
    )
    agree(answer, result, {**SAME, "mixed_substrate": "aeration.substrate", "srt": "plant.srt"})


def test_the_nrc_fit_is_the_contact_aeration_tanks():
    result = fs.train("contact-aeration").solve()
    answer = fs.method("nrc-contact-aeration", flow=2000, influent_bod=175, volume=700, packing=40)
    assert answer["effluent_bod"] == approx(result["effluent.substrate"], rel=1e-6)


@pytest.fixture(scope="module")
def textbook():
    return fs.methods(textbook_plant({"plant.temperature": 14}))


def test_methods_that_share_the_plants_assumptions_return_its_volume(textbook):
    for name in ("herbert", "reynolds-yang", "lawrence-mccarty", "busch", "han-lim-mckinney"):
        assert textbook[name]["volume"] == approx(4800, rel=1e-6), name
    assert textbook["lawrence-mccarty"]["recycle_ratio"] == approx(0.5, rel=1e-6)
    assert textbook["han-lim-monod"]["hrt"] == approx(8, rel=1e-6)


def test_loading_methods_take_the_middle_of_their_range_on_bod(textbook):
    load = textbook.design["plant.bod_load"]
    assert textbook["bengtson"]["volume"] == approx(load / 0.5)
    extended = fs.methods(fs.train("extended-aeration"))
    assert extended["bengtson-detention"].value("hrt", "h") == approx(25)


def test_a_method_that_lacks_an_input_says_which_and_gives_no_numbers(textbook):
    lacking = textbook["minimal-solids"]
    assert "first_rate" in lacking.reason and "[methods.minimal-solids]" in lacking.reason
    assert not lacking.values
    assert textbook.table.loc["minimal-solids"].dropna().index.tolist() == ["status", "note"]


def test_a_method_outside_its_range_says_so(textbook):
    assert any(
        each.startswith("eckenfelder-log-growth: substrate_to") for each in textbook.warnings
    )
    assert "return sludge" in textbook["han-lim-monod"].warnings[0]


def test_the_table_and_then_keywords_take_the_place_of_the_plants_values():
    table = '\n[methods]\neffluent_substrate = "7 mg/L"\n[methods.smith]\nremoval_rate = "12 1/h"\n'
    plant = fs.loads((CASES / "textbook.toml").read_text() + table)
    answer = fs.methods(plant, organic_loading={"volume": 3000}, mckinney={"effluent_substrate": 3})
    assert answer["smith"].value("hrt", "h") == approx(168 / 7 / 12)
    assert answer["lawrence-mccarty"]["srt"] == approx(1 / (3 * 7 / 67 - 0.06))
    assert answer["mckinney"].value("system_time", "h") == approx(172 / 3 / 15)
    assert answer["organic-loading"]["volume"] == 3000


def test_the_load_is_what_passes_the_primary_clarifier():
    plant = textbook_plant({"influent.inert_solids": 100})
    plant.units["influent"] = fs.units.Influent("primary", **plant.units["influent"].written)
    ports = dict(zip(fs.units.PrimaryClarifier.ports, ("aeration", "sludge"), strict=True))
    answer = fs.methods(plant.add("primary", fs.units.PrimaryClarifier(ports)))
    assert answer["busch"]["flow"] < answer.design["plant.flow"]
    assert answer["busch"]["volume"] == approx(4800, rel=1e-6)


def test_plug_flow_is_not_a_duty_for_mixed_tanks():
    answer = fs.methods(fs.load(CASES / "bengtson.toml"))
    assert answer.flowsheet["effluent_substrate"] < 0.1
    assert answer["smith"]["effluent_substrate"] == 2
    assert "size for 2 g/m3" in answer.notes[0]


@pytest.mark.parametrize("train", train_names())
def test_every_starter_gets_a_volume_or_a_reason_from_every_method(train):
    answer = fs.methods(fs.train(train))
    assert answer.table["volume"].count() >= 12
    for each in answer.methods.values():
        assert each.ok or (each.reason and "too much" not in each.reason), each


def test_the_command_prints_every_method_and_draws_its_plot(tmp_path):
    plot, sheet = tmp_path / "volumes.svg", tmp_path / "methods.csv"
    ran = run("methods", CASES / "bengtson.toml", "--plot", plot, "--output", sheet)
    assert ran.exit_code == 0
    for text in (ran.stdout, sheet.read_text()):
        assert all(name in text for name in ("flowsheet", *METHODS))
    assert "Volume MG" in ran.stdout
    assert "<svg" in plot.read_text()


def test_json():
    data = run_json("methods", CASES / "textbook.toml")
    assert data["values"]["aeration.volume"] == {"value": 4800, "unit": "m3"}
    assert data["methods"]["herbert"]["values"]["volume"]["value"] == approx(4800)
    assert "first_rate" in data["methods"]["minimal-solids"]["lacks"]["volume"]


def test_a_plant_that_treats_nothing_sets_no_duty():
    ran = run("methods", CASES / "textbook.toml", "--set", "plant.srt=0.4 d")
    assert ran.exit_code == 1
    assert "no duty" in ran.stderr


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ("[methods.smyth]\nhrt = '2 h'", "Did you mean 'smith'"),
        ("[methods.smith]\nremoval_rat = '9 1/h'", "Did you mean 'removal_rate'"),
        ("[methods.smith]\nremoval_rate = 9", "needs its unit"),
        ("[methods]\nsmith = 3", "headed [methods.smith]"),
        ("[methods]\nmlsss = '3 g/L'", "Did you mean 'mlss'"),
        ("[methods.bengtson]\nprocess = 'step'", "is no choice"),
        ("[methods]\neffluent_substrate = '900 mg/L'", "stronger than the influent"),
    ],
)
def test_mistakes_in_the_table(tmp_path, table, said):
    case = tmp_path / "case.toml"
    case.write_text(f"{(CASES / 'textbook.toml').read_text()}\n{table}\n")
    ran = run("methods", case)
    assert ran.exit_code == 2
    assert said in ran.stderr and "methods" in ran.stderr


@pytest.mark.parametrize("train", ["step", "contact-stabilization"])
def test_methods_take_the_liquor_that_reaches_the_clarifier(train):
    answer = fs.methods(fs.train(train))
    fed, thick = (answer.design[f"clarifier.{at}_solids"] for at in ("feed", "underflow"))
    assert answer["organic-loading"]["recycle_ratio"] == pytest.approx(fed / (thick - fed))
