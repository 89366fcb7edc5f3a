"""The report, as Chromium shows and prints it, and what its plots draw."""

import re
import shutil

import numpy as np
import pytest
from awkward_plants import MARKUP, odd_names
from support import CASES, run, textbook_plant

import flocsheet as fs
from flocsheet.report.details import input_blocks
from flocsheet.report.plant_plots import profile_plots
from flocsheet.report.state_point import state_point_plots

OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
A4_TEXT_WIDTH = 688  # px between the margins


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("there is no chromium on PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium, args=OFFLINE)


@pytest.fixture
def show(browser, tmp_path):
    """Opens a result's page, or a file. It must ask for nothing else, and raise no error."""
    page, asked, complaints = browser.new_context(offline=True).new_page(), [], []
    page.on("request", lambda request: asked.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))
    path = tmp_path / "page.html"

    def opened(result=None):
        if result:
            result.save(path)
        page.goto(path.as_uri())
        return page

    yield opened
    assert (asked, complaints) == ([path.as_uri()], [])
    page.context.close()


@pytest.fixture(scope="module")
def optimum():
    return fs.load(CASES / "bengtson.toml").optimize()


@pytest.fixture(scope="module")
def bsm1():
    return fs.train("bsm1").solve()


def test_the_answer_leads_and_every_section_follows(show, optimum):
    page = show(optimum)
    assert page.locator("h3").all_inner_texts() == [
        "Design",
        "Limits",
        "Process flow diagram",
        "Streams",
        "Streams, by component",
        "Along the tanks",
        "State point of clarifier",
        "Tanks",
        "Plant",
        "Cost items",
        "Where the money goes",
        "Published ranges",
        "Balance closure",
        "Inputs",
        "Choices",
        "Assumptions",
    ]
    assert page.get_by_text("All limits are met.").bounding_box()["y"] < 400
    volume = page.locator(".key div", has_text="Tank volume").locator("dd").inner_text().split()
    assert (float(volume[0]), volume[1]) == (
        pytest.approx(optimum["aeration.volume"] / 3785.411784, rel=1e-3),
        "MG",
    )
    units = set(page.locator("td").all_inner_texts())
    assert {"MGD", "ft2", "lb/d", "degF"} <= units
    assert not {"m3", "m3/d", "m2", "kg/d", "degC"} & units


def test_lettering_does_not_collide_in_a_real_font(show, bsm1):
    boxes = show(bsm1).eval_on_selector_all(
        ".diagram text", "all => all.map(each => each.getBBox()).map(b => [b.x, b.y, b.width])"
    )
    assert len(boxes) > 60
    x, y, width = np.array(boxes).T
    apart = (x[:, None] >= x + width) | (x >= (x + width)[:, None]) | (abs(y[:, None] - y) >= 11)
    assert (apart | np.eye(len(x), dtype=bool)).all()


def test_it_prints_within_the_margins_with_a_wide_diagram_turned(show, bsm1):
    page = show(bsm1)
    sheets = re.findall(rb"/MediaBox \[0 0 (\S+) (\S+)\]", page.pdf(prefer_css_page_size=True))
    assert [float(wide) > float(tall) for wide, tall in sheets[:3]] == [False, True, False]
    assert len(sheets) < 12
    page.emulate_media(media="print")
    page.set_viewport_size({"width": A4_TEXT_WIDTH, "height": 1000})
    assert page.evaluate("document.documentElement.scrollWidth") <= A4_TEXT_WIDTH


def test_names_stay_text(show):
    page = show(odd_names().solve())
    assert page.locator("script, img").count() == 0
    assert page.title() == f"=1+1 </title>{MARKUP}\\x1b[31m"
    assert MARKUP in page.locator("td").all_inner_texts()
    page.emulate_media(media="print")
    page.set_viewport_size({"width": A4_TEXT_WIDTH, "height": 1000})
    assert page.evaluate("document.documentElement.scrollWidth") <= A4_TEXT_WIDTH


def test_a_failure_gives_its_reason_and_no_numbers(show):
    failed = textbook_plant({"plant.srt": None, "clarifier.waste_flow": 1e6}).solve()
    page = show(failed)
    assert failed.reason in page.locator("p.bad").inner_text()
    assert page.locator("table, svg, .key").count() == 0


def test_a_washout_is_an_answer_with_a_warning(show):
    result = textbook_plant({"plant.srt": None, "clarifier.waste_flow": 12000}).solve()
    page = show(result)
    assert result.status == "washout"
    assert result.warnings[0] in page.locator("p.warning").first.inner_text()
    assert not re.search(r"\bnan\b", page.locator("main").text_content())


def test_warnings_are_shown_in_display_units_and_kept_in_json_units(show):
    plant = fs.load(CASES / "bengtson.toml")
    plant.limit("aeration.volume", max="1 MG")
    result = plant.solve({"aeration.volume": "1.75 MG"})
    assert "aeration.volume is 6624 m3, which breaks its limit (max 3785 m3)." in result.warnings
    shown = " ".join(show(result).locator("p.warning").all_inner_texts())
    assert "aeration.volume is 1.75 MG, which breaks its limit (max 1 MG)." in shown
    assert "plant.hrt is 12 h, outside the published range of 4 to 8 h" in shown


def test_a_bench_unit_does_not_lead_with_its_cost(show):
    text = show(fs.load(CASES / "nagesh.toml").solve()).locator("main").inner_text()
    assert text.index("Tank volume") < text.index("Annual cost")
    assert "mean nothing at bench scale" in text


def test_a_study_leads_with_its_own_answer_and_then_describes_the_plant(show, tmp_path):
    assert (
        run("records", CASES / "plant-log.toml", "--report", tmp_path / "page.html").exit_code == 0
    )
    headings = show().locator("h2, h3").all_inner_texts()
    assert 0 < headings.index("The plant at steady state") < headings.index("Assumptions")


def test_a_notebook_keeps_its_own_styles(browser, optimum):
    page = browser.new_page()
    look = """[...document.querySelectorAll('.own')].map(each => getComputedStyle(each))
        .map(style => [...style].map(name => style.getPropertyValue(name)))"""
    own = '<h2 class="own">a</h2><table class="own"><tr><td class="own r">b</td></tr></table>'
    page.set_content(own)
    before = page.evaluate(look)
    page.set_content(own + optimum._repr_html_() + optimum.plant._repr_html_())
    assert page.evaluate(look) == before
    assert page.locator(".diagram svg").count() == 2


def test_every_input_is_listed_once_with_its_source(optimum):
    tables = {each.title: each for each in input_blocks(optimum) if hasattr(each, "rows")}
    rows = [*tables["Inputs"].rows, *tables["Assumptions"].rows]
    sources = {row[0]: row[-1] for row in rows}
    model = optimum.plant.to_pyomo()
    fixed = {p for p in optimum.values if getattr(model.quantity[p], "fixed", False) and optimum[p]}
    assert len(fixed) > 40
    assert fixed <= sources.keys()
    assert len(sources) == len(rows)
    assert sources["aeration.volume"] == "Optimised"
    assert sources["plant.srt"] == "Given"
    assert sources["cost.tank_price"].startswith("Tang 1984")


def curves(plot, panel=0):
    return {line.get_label(): line.get_data() for line in plot.draw().axes[panel].lines}


def test_at_its_thickening_limit_the_underflow_line_touches_the_rated_curve(optimum):
    assert optimum["clarifier.thickening_load"] == pytest.approx(1, abs=1e-5)
    drawn = curves(*state_point_plots(optimum))
    (solids, rated), (_, line) = drawn["Rated at 80%"], drawn["Peak: underflow"]
    thicker = solids > optimum["clarifier.feed_solids"]
    assert min((rated - line)[thicker]) == pytest.approx(0, abs=1e-3 * max(rated))


def test_the_underflow_line_ends_at_the_underflow_solids():
    result = textbook_plant().solve()  # no solids escape, so all that is fed goes down
    solids, flux = curves(*state_point_plots(result))["Average: underflow"]
    assert np.interp(0, -flux, solids) == pytest.approx(result["clarifier.underflow_solids"])


def test_profiles_follow_the_tanks_in_order(bsm1):
    along, ammonia = curves(*profile_plots(bsm1))["S_NH"]
    drawn = [np.interp(n + 0.5, along[1:], ammonia[1:]) for n in range(5)]
    assert drawn == pytest.approx([7.918, 8.344, 5.548, 2.967, 1.733], abs=2e-3)  # published
