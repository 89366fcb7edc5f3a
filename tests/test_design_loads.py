"""Design flows and loads, against records whose statistics can be worked by hand."""

import numpy as np
import pandas as pd
import pytest

import flocsheet as fs
from flocsheet.flowsheet.record import Record

FLOW, BOD, COD, COLD = "influent.flow", "influent.bod", "influent.cod", "plant.temperature"


def days(count=120, **others):
    """1000 m3/d at 200 mg/L."""
    index = pd.date_range("2024-01-01", periods=count)
    return pd.DataFrame({FLOW: 1000.0, BOD: 200.0, **others}, index=index)


def test_the_average_is_flow_weighted_over_the_days_that_have_both():
    table = days(4).assign(**{FLOW: [1000, 3000, 2000, np.nan], BOD: [300, 100, np.nan, 900]})
    assert fs.design_loads(table, "average") == pytest.approx({FLOW: 2000, BOD: 600_000 / 4000})


@pytest.mark.parametrize(
    ("statistic", "flow", "load"),
    [
        ("peak_day", 4000, 800),
        ("peak_week", (3 * 4000 + 4 * 1000) / 7, (2 * 800 + 5 * 200) / 7),
        ("peak_month", (3 * 4000 + 27 * 1000) / 30, (2 * 800 + 28 * 200) / 30),
    ],
)
def test_a_storm_sets_the_flow_and_a_spill_in_another_month_the_load(statistic, flow, load):
    table = days()
    table.iloc[30:33] = 4000, 50  # across the end of January
    table.iloc[90:92] = 1000, 800
    found = fs.design_loads(table, statistic)
    assert found == pytest.approx({FLOW: flow, BOD: load * 1000 / flow})
    assert found.warnings == ()


def test_percentiles_are_of_flow_and_of_load_and_the_cold_side_of_temperature():
    rising = np.arange(101.0)
    table = days(101).assign(**{FLOW: 1000 + 10 * rising, COLD: 10 + rising / 10})
    table[BOD] = (300_000 - 1000 * rising) / table[FLOW]
    expected = {FLOW: 1950, BOD: 295_000 / 1950, COLD: 10.5}
    assert fs.design_loads(table, "p95") == pytest.approx(expected)
    assert fs.design_loads(table, "peak_week")[COLD] == pytest.approx(10.3)
    assert "too few" in fs.design_loads(table, "p99.9").warnings[0]


def test_samples_within_a_day_count_by_their_time_and_flow():
    times = pd.Index([0, 0.25, 0.5, 1, 1.25, 1.5, 2], name="time")
    table = pd.DataFrame({FLOW: [4, 8, 2] * 2 + [99], BOD: [1, 2, 3] * 2 + [99]}, index=times)
    found = fs.design_loads(table, "peak_day")
    assert found == pytest.approx({FLOW: 4, BOD: (1 * 1 + 2 * 2 + 1 * 3) / 4})
    assert "left out" in found.warnings[0]  # the last instant is not a day


def test_days_run_from_midnight_whenever_the_record_starts():
    table = pd.DataFrame({FLOW: [1.0, 9, 9, 1]}, pd.Index([0, 0.5, 1, 1.5], name="time"))
    assert fs.design_loads(Record(table, pd.Timestamp("2024-01-01 12:00")), "peak_day")[FLOW] == 9


def test_a_month_of_one_sample_is_not_the_peak_month():
    table = days(240)
    table.iloc[150:239] = np.nan
    table.iloc[239] = 5000, 200
    found = fs.design_loads(table, "peak_month")
    assert found[FLOW] == pytest.approx(1000)
    assert "passed over" in found.warnings[0]


def test_weekly_samples_are_used_and_said_to_be_thin():
    table = days()
    table.loc[table.index.day_of_week != 2, BOD] = np.nan
    found = fs.design_loads(table, "peak_month")
    assert found[BOD] == pytest.approx(200)
    assert "of 30 days" in found.warnings[0]


def test_a_gap_does_not_leave_cod_below_bod():
    table = days(**{COD: 400.0})
    table.iloc[50] = 1000, 600, np.nan
    found = fs.design_loads(table, "peak_day")
    assert found == pytest.approx({FLOW: 1000, BOD: 600, COD: 1200})
    assert "gaps hide the peak of influent.cod" in found.warnings[0]


def test_results_of_the_plant_are_not_loads():
    record = Record(days(**{"effluent.bod": 5.0}), feeds=("influent",))
    assert list(fs.design_loads(record)) == [FLOW, BOD]


def test_without_a_flow_the_statistic_is_of_concentration():
    found = fs.design_loads(days()[[BOD]], "peak_week")
    assert found == pytest.approx({BOD: 200})
    assert "not load" in found.warnings[0]


@pytest.mark.parametrize(
    ("table", "statistic", "message"),
    [
        (days(), "peak month", "Did you mean 'peak_month'"),
        (days(), "p101", "not a statistic"),
        (days(20), "peak_month", "needs 30 days, and the record spans 20"),
        (days().reset_index(drop=True), "peak_week", "needs dates"),
        (days().assign(**{FLOW: 0.0}), "average", "is zero"),
        (days(0), "average", "no column"),
    ],
)
def test_what_the_record_cannot_give_is_refused(table, statistic, message):
    with pytest.raises(fs.InputError, match=message):
        fs.design_loads(table, statistic)
