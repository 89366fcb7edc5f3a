"""The flow diagram: nothing overlaps, whatever the graph, and every line tells the truth."""

import random
from dataclasses import replace
from itertools import combinations, pairwise
from xml.etree import ElementTree

import pytest
from awkward_plants import AWKWARD, LONG, MARKUP, Thickener, fifty_tanks, odd_names
from support import textbook_plant

import flocsheet as fs
from flocsheet.library.trains import train_names
from flocsheet.report.diagram import diagram_sheets, diagram_svg
from flocsheet.report.diagram.lettering import SIZE
from flocsheet.result import Result, StreamRow
from flocsheet.units import AerationTank, Clarifier, Influent, Outlet, Splitter

PLANTS = {name: lambda name=name: fs.train(name) for name in train_names()}
PLANTS |= {make.__name__: make for make in AWKWARD}


def labelled(plant, seed=0):
    """A made-up result: labels of every width, without the cost of a solve."""
    pick = random.Random(seed)
    columns = ["flow", "tss", "bod", "cod", *(each.name for each in plant.kinetics.tracked)]
    rows = [
        StreamRow(name, port, to, {column: 10 ** pick.uniform(-3, 5) for column in columns})
        for name, unit in plant.units.items()
        for port, to in unit.to.items()
    ]
    return Result("solved", plant, stream_rows=tuple(rows))


def random_plant(seed):
    """Any unit may feed any other, so most of these are far more tangled than a real plant."""
    pick = random.Random(seed)
    names = [f"u{n}" + "x" * pick.choice([0, 0, 25]) for n in range(pick.randint(2, 14))]
    units = {"effluent": Outlet(), "sludge": Outlet(), "influent": Influent(to=names[0])}
    for n in range(pick.randint(0, 2)):
        units[f"dose{n}"] = Influent(to=pick.choice(names))
    for name, after in pairwise([*names, "effluent"]):
        others = [each for each in (*names, "effluent", "sludge") if each != name]
        a, b = pick.choices(others, k=2)
        after = after if pick.random() < 0.85 else pick.choice(others)
        drawn = pick.choice(["underflow", "mixed_liquor"])
        units[name] = pick.choice(
            [
                AerationTank(to=after),
                AerationTank(to=after, compartments=9),
                Splitter(to={"a": after, "b": a, pick.choice(["c", "waste", "internal"]): b}),
                Clarifier(to={"overflow": after, "recycle": a, "waste": b}, waste_from=drawn),
                Clarifier(to={"overflow": a, "recycle": after}),
                Thickener(to={"filtrate": a, "cake": after}),
            ]
        )
    return fs.Plant(units=units)


def text_box(text):
    half = text.words.width / 2
    return text.x - half, text.top, text.x + half, text.top + SIZE + 1


def unit_box(unit):
    (x, y), symbol = unit.centre, unit.symbol
    return x - symbol.half_width, y - symbol.above, x + symbol.half_width, y + symbol.below


def stretches(pipe):
    return [(*map(min, a, b), *map(max, a, b)) for a, b in pairwise(pipe.points)]


def overlap(a, b):
    return a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]


def touch(a, b):
    return a[0] <= b[2] and b[0] <= a[2] and a[1] <= b[3] and b[1] <= a[3]


def faults(sheet):
    units = {unit.box.name: unit for unit in sheet.units}
    solid = [(name, unit_box(unit)) for name, unit in units.items()]
    free = [unit for unit in sheet.units if not unit.symbol.holds_caption]
    texts = [text for unit in free for text in unit.caption]
    texts += [text for pipe in sheet.pipes for text in pipe.label]
    solid += [(text.words, text_box(text)) for text in texts]
    for name, box in solid:
        if min(box) < -0.51 or box[2] > sheet.width + 0.51 or box[3] > sheet.height:
            yield f"{name} is off the sheet"
    yield from (f"{a} covers {b}" for (a, p), (b, q) in combinations(solid, 2) if overlap(p, q))
    for pipe in sheet.pipes:
        for n, stretch in enumerate(stretches(pipe)):
            if stretch[0] != stretch[2] and stretch[1] != stretch[3]:
                yield f"{pipe.line} is not level or upright"
            for name, box in solid:
                if overlap(stretch, box) and not (n == 0 and name == pipe.line.source):
                    yield f"{pipe.line} runs through {name}"
        end, target = pipe.points[-1] * 2, units[pipe.line.destination]
        mates = [e for e in sheet.pipes if e.line.destination == target.box.name and e is not pipe]
        if not any(
            touch(end, box) for box in (unit_box(target), *(stretches(e)[-1] for e in mates))
        ):
            yield f"{pipe.line} does not arrive"
    for one, other in combinations(sheet.pipes, 2):
        a, b = one.line, other.line
        if (a.source, a.stem) == (b.source, b.stem) or a.destination == b.destination:
            continue
        for first, second in ((one, other), (other, one)):
            # Lines may cross, but a corner of one on the other would read as a junction.
            if any(touch(p * 2, s) for p in first.points[1:] for s in stretches(second)):
                yield f"{a} seems to join {b}"


def all_faults(plant, result):
    return [fault for sheet in diagram_sheets(plant, result) for fault in faults(sheet)]


@pytest.mark.parametrize("name", PLANTS)
def test_nothing_overlaps(name):
    plant = PLANTS[name]()
    assert all_faults(plant, labelled(plant)) == []
    assert all_faults(plant, None) == []


def test_nothing_overlaps_in_tangled_graphs():
    for seed in range(80):
        plant = random_plant(seed)
        assert all_faults(plant, labelled(plant, seed)) == [], seed


def test_an_overlap_would_be_found():
    plant = textbook_plant()
    (sheet,) = diagram_sheets(plant, labelled(plant))
    tank = next(unit for unit in sheet.units if unit.box.name == "aeration")
    recycle = next(pipe for pipe in sheet.pipes if pipe.line.port == "recycle")
    sheet.units = [
        replace(unit, centre=(tank.centre[0], recycle.points[1][1])) if unit is tank else unit
        for unit in sheet.units
    ]
    assert any("runs through aeration" in fault for fault in faults(sheet))


@pytest.mark.parametrize("train", train_names())
def test_the_main_line_runs_level_from_left_to_right(train):
    plant = fs.train(train)
    (sheet,) = diagram_sheets(plant, labelled(plant) if train == "bsm1" else None)
    at = {unit.box.name: unit.centre for unit in sheet.units}
    tanks = [n for n, unit in plant.units.items() if unit.is_tank and n != "stabilization"]
    line = [at[name] for name in ("influent", *tanks, "clarifier", "effluent")]
    assert line == sorted(line)
    assert len({y for _, y in line}) == 1


def test_a_long_plant_is_folded_and_every_cut_is_tagged_twice():
    plant = fifty_tanks()
    sheets = diagram_sheets(plant, labelled(plant))
    drawn = [unit.box.name for sheet in sheets for unit in sheet.units]
    assert max(sheet.width for sheet in sheets) < 1600
    assert sorted(name for name in drawn if name in plant.units) == sorted(plant.units)
    assert {drawn.count(name) for name in drawn if name not in plant.units} == {2}


def test_lines_carry_their_own_flows_in_the_units_asked_for():
    plant = textbook_plant({"influent.flow": "4 MGD", "clarifier.recycle_ratio": 0.5})
    plant.display_units = "US"
    (sheet,) = diagram_sheets(plant, plant.solve())
    flows = {(p.line.source, p.line.port): p.label[0].words.text for p in sheet.pipes}
    assert flows["influent", "out"] == "4 MGD"
    assert flows["aeration", "out"] == "6 MGD"
    assert flows["clarifier", "recycle"] == "2 MGD"


def test_tanks_without_air_are_drawn_with_mixers():
    (sheet,) = diagram_sheets(fs.train("bsm1"))
    symbols = {unit.box.name: unit.box.symbol for unit in sheet.units}
    assert [symbols[f"tank{n}"] for n in range(1, 6)] == ["stirred"] * 2 + ["aerated"] * 3


def test_names_stay_whole_and_stay_text():
    root = ElementTree.fromstring(diagram_svg(odd_names()))
    tags = {each.tag.partition("}")[2] for each in root.iter()}
    assert tags == {"svg", "title", "rect", "g", "path", "text"}
    letters = "".join(each.text for each in root.findall(".//{*}text")).replace(" ", "")
    assert MARKUP.replace(" ", "") in letters
    assert LONG.replace(" ", "") in letters


def test_a_half_built_plant_draws_itself_and_says_what_is_missing():
    assert "has no feed" in fs.Plant()._repr_html_()
    html = fs.Plant(units={"tank": AerationTank(volume="5 m3", to="nowhere")})._repr_html_()
    assert ">5 m3</text>" in html
    assert "no unit is named" in html
