"""The slips that people make in a notebook."""

import pandas as pd
import pytest
from support import textbook_plant

import flocsheet as fs

STUDIES = (
    *("capacity", "compare", "fit", "global_sensitivity", "methods", "reliable_design"),
    *("sensitivity", "simulate", "sweep", "uncertainty"),
)


@pytest.mark.parametrize("study", STUDIES)
def test_a_result_in_place_of_its_plant(study):
    with pytest.raises(fs.InputError, match=r"Use result\.plant"):
        getattr(fs, study)(textbook_plant().solve())


def test_assigning_a_quantity_is_refused_and_not_ignored():
    plant = textbook_plant()
    with pytest.raises(fs.InputError, match=r"plant\.changed"):
        plant.units["aeration"].volume = 3000
    with pytest.raises(fs.InputError, match=r"plant\.changed"):
        plant.srt = 3


def test_changes_may_be_a_row_but_not_a_text():
    assert textbook_plant().solve(pd.Series({"plant.srt": 5}))["plant.srt"] == pytest.approx(5)
    with pytest.raises(fs.InputError, match="give values by path"):
        textbook_plant().solve("plant.srt=5 d")


def test_a_result_lists_its_paths_and_names_their_units():
    result = textbook_plant().solve()
    assert "aeration.volume" in list(result)
    with pytest.raises(fs.InputError, match="Use m3"):
        result.value("aeration.volume", "kg")


def test_a_limit_with_no_bound():
    with pytest.raises(fs.InputError, match="names no min or max"):
        textbook_plant().limit("effluent.bod").solve()
