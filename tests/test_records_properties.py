"""Seeded property tests: a table is read rightly or refused, and never misread."""

import csv
import datetime as dt
import io
import math
import re
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import flocsheet as fs

PLANT = fs.train("complete-mix")
COLUMNS = {"influent.flow": "Flow", "influent.bod": "BOD"}
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)
DATES = {
    "%Y-%m-%d": "YMD",
    "%d/%m/%Y": "DMY",
    "%m/%d/%Y": "MDY",
    "%d.%m.%y": "DMY",
    "%d %b %Y": "DMY",
}
MARKS = [("", "."), ("", ","), (",", "."), (".", ","), (" ", ","), ("'", ".")]
thousandths = st.integers(0, 50_000_000)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("records") / "log.csv"


@st.composite
def saved_tables(draw):
    """A file's bytes, the settings that leave no doubt about it, and its true rows."""
    first = draw(st.dates(dt.date(1990, 1, 1), dt.date(2040, 1, 1)))
    days = draw(st.lists(st.integers(0, 60), min_size=1, max_size=8, unique=True))
    date_format = draw(st.sampled_from(list(DATES)))
    thousands, decimal = draw(st.sampled_from(MARKS))
    places, gap = draw(st.integers(0, 3)), draw(st.sampled_from(["", "?", "n/a", "-"]))
    marks = str.maketrans({",": thousands, ".": decimal})
    text, truth = io.StringIO(), {}
    writer = csv.writer(
        text,
        delimiter=draw(st.sampled_from(",;\t|")),
        quoting=draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
        lineterminator=draw(st.sampled_from(["\n", "\r\n"])),
    )
    writer.writerows(
        draw(st.lists(st.sampled_from([[], ["Log, 2024"], ["Works", "7"]]), max_size=3))
    )
    writer.writerow(["Date", "Flow (m³/d)", "BOD [mg/L]", "Remark"])
    for day in days:
        date = first + dt.timedelta(day)
        bod = thousandths | st.none() if truth else thousandths
        values = [draw(thousandths), draw(bod)]
        truth[date] = [math.nan if each is None else round(each / 1000, places) for each in values]
        cells = [gap if math.isnan(e) else f"{e:,.{places}f}".translate(marks) for e in truth[date]]
        remark = draw(st.sampled_from(["", "wet; cold", "pump 2, off", 'a "grab"', "two\nlines"]))
        writer.writerow([f"{date:{date_format}}", *cells, remark])
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    told = {"decimal": decimal, "date_order": DATES[date_format]}
    return text.getvalue().encode(encoding), told, dict(sorted(truth.items()))


def assert_true(record, truth):
    assert [each.date() for each in record.dates] == list(truth)
    np.testing.assert_allclose(record.table.to_numpy(), list(truth.values()), rtol=1e-12)


@seeded
@given(saved=saved_tables())
def test_a_table_is_read_rightly_or_the_setting_that_settles_it_is_named(path, saved):
    content, told, truth = saved
    path.write_bytes(content)
    assert_true(fs.read_record(PLANT, path, columns=COLUMNS, **told), truth)
    try:
        record = fs.read_record(PLANT, path, columns=COLUMNS)
    except fs.InputError as error:
        assert all(re.search("ambiguous.*(decimal|date_order) = ", e) for e in error.problems)
    else:
        # The one guess: with commas between columns and no other sign, 1.500 is not 1500.
        guessed = any("decimal point, as is usual" in note for note in record.notes)
        if not (guessed and told["decimal"] == ","):
            assert_true(record, truth)


def assert_sound_or_refused(path, columns):
    try:
        record = fs.read_record(PLANT, path, columns=columns)
    except fs.InputError as error:
        assert all(each.startswith("record") for each in error.problems)
    else:
        values = record.table.to_numpy()
        assert np.isfinite(values).any() and not np.isinf(values).any() and not (values < 0).any()
        assert record.table.index.is_unique and record.table.index.is_monotonic_increasing


PIECES = [
    *',;\t "\n\n\n<>-.:/#%()e0129²\0\u200b',
    *("Date", "Flow", "BOD", "t", "Time", "Total", "(h)", "(m3/d)", "1e999", "nan", "9**9**9"),
    *("2024-01-31", "1/2/03", "12:30", "45000", "1,500", "Year,Month,Day", "Mar", "٣"),
]


@settings(seeded, max_examples=400)
@given(
    start=st.sampled_from(["", "Date,Flow,BOD\n", "t;Flow;BOD\n1;2;3\n", "Flow,BOD\n1,2\n"]),
    rest=st.lists(st.sampled_from(PIECES), max_size=25).map("".join).map(str.encode) | st.binary(),
    columns=st.sampled_from([COLUMNS, {"influent.flow": 1}, {"influent.flow": 2}, {}]),
)
def test_no_text_ends_in_a_traceback(path, start, rest, columns):
    path.write_bytes(start.encode() + rest)
    assert_sound_or_refused(path, columns)


@pytest.fixture(scope="module")
def workbook_parts():
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Date", "Flow", "BOD"])
    book.active.append([dt.date(2024, 1, 1), 100, 2.5])
    book.save(saved)
    with zipfile.ZipFile(saved) as archive:
        return {name: archive.read(name) for name in archive.namelist() if "docProps" not in name}


@seeded
@given(data=st.data())
def test_no_damaged_workbook_ends_in_a_traceback(path, workbook_parts, data):
    damaged = data.draw(st.sampled_from(sorted(workbook_parts)))
    words = re.split(rb"(\w+)", workbook_parts[damaged])
    words[data.draw(st.integers(0, len(words) - 1))] = data.draw(
        st.sampled_from([b"", b"x", b"-1", b"99999", b"1e999"])
    )
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in (workbook_parts | {damaged: b"".join(words)}).items():
            archive.writestr(name, content)
    assert_sound_or_refused(path, COLUMNS)
