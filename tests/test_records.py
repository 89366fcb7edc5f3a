"""Reading data tables as people save them."""

import datetime as dt
import math
import zipfile

import openpyxl
import pandas as pd
import pytest
from support import shared_file

import flocsheet as fs
from flocsheet.files.records import read_records
from flocsheet.files.sheets import grid, workbook

PLANT = fs.train("complete-mix")
FLOW, BOD, NAN = "influent.flow", "influent.bod", math.nan
COLUMNS = {FLOW: "Flow", BOD: "BOD"}
HEADER = "Date,Flow (m³/d),BOD (mg/L)\n"
ROWS = "2024-01-13,12020,199.5\n2024-01-14,9500,80\n2024-02-02,12445,1197.25\n"
SEMICOLONS = (HEADER + ROWS).replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    """Reads a file's content as a case would."""

    def reader(content, **settings):
        path = tmp_path / "log.csv"
        if isinstance(content, openpyxl.Workbook):
            content.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        plant = PLANT.changed({})
        table = {"file": str(path), "columns": COLUMNS, **settings}
        read_records(plant, {"log": table}, needs_unit=True)
        return plant.records["log"]

    return reader


def book(*rows):
    made = openpyxl.Workbook()
    for row in rows:
        made.active.append(row)
    return made


def said(record):
    return " ".join(record.notes)


def column(read, *cells, **settings):
    text = "Run;BOD (mg/L)\n" + "".join(f"{n};{cell}\n" for n, cell in enumerate(cells))
    return read(text, columns={BOD: "BOD"}, **settings)


def dated(read, *cells, header="Date", **settings):
    text = f"{header};Flow (m3/d)\n" + "".join(f"{cell};{n}\n" for n, cell in enumerate(cells))
    return read(text, columns={FLOW: "Flow"}, **settings)


SAME_TABLE = {
    "plain": HEADER + ROWS,
    **{
        encoding: (HEADER + ROWS).encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850", "cp949")
    },
    "stray byte": b"Caf\xe9 \xc2\xb0\n" + (HEADER + ROWS).encode(),
    "NUL padding": HEADER + ROWS + "\0\0\0",
    "old Mac line ends": (HEADER + ROWS).replace("\n", "\r"),
    "decimal commas": SEMICOLONS,
    "thousands points": SEMICOLONS.replace("12020", "12.020").replace("1197", "1.197"),
    "thousands spaces": SEMICOLONS.replace("1197", "1\u202f197"),
    "thousands commas": HEADER + ROWS.replace("12020", '"12,020"'),
    "tabs": (HEADER + ROWS).replace(",", "\t"),
    "spaces": "# " + (HEADER + ROWS).replace(",", "   "),
    "separator line": "sep=|\n" + (HEADER + ROWS).replace(",", "|"),
    "titles": "Works log\nPlant no.,12\nExported,2024-03-01\n\n" + HEADER + ROWS,
    "groups above": ",Influent,Influent\n" + HEADER + ROWS,
    "row of units": "Date,Flow,BOD\n,[m3/d],mg/L\n" + ROWS,
    "capitals": (HEADER + ROWS).upper(),
    "bare units": "Date,Flow in m3/d,BOD_mg/L\n" + ROWS,
    "totals": HEADER + ROWS + "Total,33965,1476\nChecked in 2024\n",
    "blank rows": HEADER + "\n,,\n" + ROWS + " \n,,\n",
    "header again": HEADER + ROWS.replace("80\n", "80\n" + HEADER),
    "trailing separators": HEADER + ROWS.replace("\n", ",\n"),
    "unsorted": HEADER + "".join(reversed(ROWS.splitlines(keepends=True))),
    "three date columns": HEADER.replace("Date", "Year,Month,Day") + ROWS.replace("-", ","),
    "workbook": book(
        ["Works log"],
        [],
        [None, "Date", "Flow (m³/d)", "BOD (mg/L)"],
        [None, dt.date(2024, 1, 13), 12020, "199,5"],
        [None, "14/01/2024", "9500", 80],
        [None, dt.datetime(2024, 2, 2), 12445, 1197.25],
    ),
}


@pytest.mark.parametrize("name", SAME_TABLE)
def test_one_table_saved_in_many_ways(read, name):
    record = read(SAME_TABLE[name])
    assert record.start == pd.Timestamp("2024-01-13")
    assert record.table.index.tolist() == [0, 1, 20]
    assert record.table[FLOW].tolist() == [12020, 9500, 12445]
    assert record.table[BOD].tolist() == pytest.approx([199.5, 80, 1197.25])


def test_a_clean_file_has_no_notes_and_what_is_skipped_has_its_row(read):
    assert read(HEADER + ROWS).notes == ()
    assert "3 rows (1, 2, 3): above" in said(read(SAME_TABLE["titles"]))
    assert "2 rows (5, 6): totals" in said(read(SAME_TABLE["totals"]))
    assert "sorted" in said(read(SAME_TABLE["unsorted"]))
    assert "row 5: no date" in said(read(HEADER + ROWS + ",1,2\n"))
    assert "lacking on row 5" in said(read(HEADER + ROWS + "2024-03-01,1\n"))


def test_the_headers_asked_for_pick_the_code_page(read):
    record = read(
        "Расход;x\n1,5;2\n".encode("cp1251"), columns={FLOW: {"column": "Расход", "unit": "L/s"}}
    )
    assert record.table[FLOW].tolist() == pytest.approx([129.6])
    assert "cp1251" in said(record)


def test_headers_that_are_paths_need_no_mapping(read):
    text = "time (h),influent.flow (MGD),plant.temperature [°F],pH\n6,1,68,7\n12,2,50,7\n"
    record = read(text, columns={})
    assert record.start is None
    assert record.table.index.tolist() == [0.25, 0.5]
    assert record.table[FLOW].tolist() == pytest.approx([3785.411784, 7570.823568])
    assert record.table["plant.temperature"].tolist() == pytest.approx([20, 10])
    assert "'pH'" in said(record)
    with pytest.raises(fs.InputError, match="Did you mean 'flow'"):
        read(text.replace("flow", "flwo"), columns={})


def test_columns_by_number_with_no_header(read):
    record = read("1,10\n2,20\n", columns={"influent": {"flow": {"column": 2, "unit": "ML/d"}}})
    assert record.table[FLOW].tolist() == [10000, 20000]
    assert not record.timed


def test_the_cases_unit_beats_the_headers_and_says_so(read):
    record = read(HEADER + ROWS, columns={FLOW: {"column": 2, "unit": "m3/h"}})
    assert record.table[FLOW][0] == pytest.approx(12020 * 24)
    assert "although its header says m3/d" in said(record)


def test_from_python_a_missing_unit_is_the_json_one(tmp_path):
    (tmp_path / "a.csv").write_text("influent.flow\n5\n6\n")
    record = fs.read_record(PLANT, tmp_path / "a.csv")
    assert record.table[FLOW].tolist() == [5, 6]
    assert "taken to be in m3/d" in said(record)


def test_gaps_and_detection_limits(read):
    cells = ["?", "n/a", "", "#DIV/0!", "lost", "-999", "9999", "<2", "> 300", "0.1 g/L", "7"]
    record = column(read, *cells, missing=[9999])
    assert record.table[BOD].tolist() == pytest.approx([NAN] * 7 + [1, 300, 100, 7], nan_ok=True)
    for remark in ("'lost', on row 6", "-999 g/m3, on row 7", "half the limit", "bod 7."):
        assert remark in said(record)


@pytest.mark.parametrize(("rule", "value"), [("limit", 2), ("zero", 0), ("gap", NAN)])
def test_below_limit(read, rule, value):
    values = column(read, "<2", "5", below_limit=rule).table[BOD]
    assert values.tolist() == pytest.approx([value, 5], nan_ok=True)


@pytest.mark.parametrize(
    ("cells", "decimal", "first"),
    [
        (["1,500", "2"], ",", 1.5),
        (["1,500", "2"], ".", 1500),
        (["1.500", "2"], ",", 1500),
        (["1,500", "2,5"], None, 1.5),
        (["1,500", "2.5"], None, 1500),
        (["1 234,567", "2"], None, 1234.567),
        (["1,500E+03", "2"], None, 1500),
        (["0,500", "2"], None, 0.5),
    ],
)
def test_decimal_marks(read, cells, decimal, first):
    assert column(read, *cells, decimal=decimal).table[BOD][0] == pytest.approx(first)


def test_a_mark_taken_from_other_columns_and_a_spike_are_pointed_out(read):
    assert "of other columns" in said(read(SAME_TABLE["thousands commas"]))
    assert "row 5, is unlikely" in said(column(read, 200, 210, 190, 200000))


@pytest.mark.parametrize(
    "cell",
    [
        *("2024-03-15", "20240315", "15/3/2024", "3/15/2024", "15.03.2024", "D-15/3/2024"),
        *("15-Mar-24", "March 15th, 2024", "Fri 15 Mar 2024", "15. März 2024", "2024年3月15日"),
        *("45366", "2024-03-15T00:00:00Z", "3/15/2024 12:00 AM", "2024-03-14 24:00"),
    ],
)
def test_spellings_of_a_date(read, cell):
    assert dated(read, cell).start == pd.Timestamp("2024-03-15")


def test_the_order_of_dates(read):
    cells = "01/02/2024", "01/03/2024"
    assert dated(read, *cells, date_order="DMY").table.index[1] == 29
    assert dated(read, *cells, date_order="MDY").table.index[1] == 1
    assert dated(read, *cells, header="Date (dd/mm/yyyy)").table.index[1] == 29
    short = dated(read, "02/03/24", "15/03/24", "28/03/24")
    assert short.start == pd.Timestamp("2024-03-02")
    assert "read as DMY" in said(short)


def test_times_of_day_and_zones(read):
    zoned = dated(read, "2024-03-31T01:00+01:00", "2024-03-31T03:00+02:00")
    assert zoned.table.index[1] == pytest.approx(1 / 24)
    record = read("Date,Time,Flow (m3/d),BOD (mg/L)\n1/13/24,6:00 AM,1,2\n1/13/24,6:00 PM,1,2\n")
    assert record.dates.tolist() == [pd.Timestamp(2024, 1, 13, hour) for hour in (6, 18)]
    assert dated(read, "0:00", "36:00", header="Time").table.index.tolist() == [0, 1.5]


def test_rows_of_one_time_are_averaged_unless_there_is_to_be_no_time(read):
    record = dated(read, "2024-01-01", "2024-01-01")
    assert record.table[FLOW].tolist() == [0.5]
    assert "recurs on row 3" in said(record)
    assert dated(read, "2024-01-01", "2024-01-01", time=False).table[FLOW].tolist() == [0, 1]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["01/02/2024", "03/02/2024"], r"row 2 is ambiguous.*1 February 2024 or 2 Jan.*date_order"),
        (["15/03/20", "15/03/21"], "ambiguous"),
        (["13/02/2024", "14/02/2024", "02/15/2024"], "row 4 does not fit the order"),
        (["2024-02-01", "2024-02-31"], "row 3 does not fit the calendar"),
        (["2024-02-01", "2024-02-02", "2024-02-0x"], "row 4: '2024-02-0x' is not a date"),
        (["2024-11-01", "2024-12-01", "13/01/2024", "14/01/2024"], "swapped"),
        (["23:00", "01:00"], "row 3: times with no date must rise"),
        (["2024-02-01 01:00Z", "2024-02-01 02:00"], "time zone"),
    ],
)
def test_doubtful_dates_are_refused(read, cells, message):
    with pytest.raises(fs.InputError, match=message):
        dated(read, *cells)


@pytest.mark.parametrize(
    ("content", "settings", "message"),
    [
        ("Flow (m3/d);BOD (mg/L)\n1,500;2\n", {}, r"row 2: '1,500' is ambiguous.*decimal = "),
        ("Flow (m3/d);BOD (mg/L)\n1.500;2\n", {}, "'1.500' is ambiguous"),
        (HEADER + ROWS, {"decimal": ","}, "'199.5' does not go with decimal"),
        (HEADER + ROWS.replace("9500", "9,500"), {}, "row 3 has 4 cells"),
        (HEADER + ROWS.replace("9500", '"9500'), {}, "row 3 has a quote"),
        (HEADER + ROWS.replace("9500", "95-00"), {}, "row 3: '95-00' is not a number.*missing"),
        ("Date,Flow,BOD (mg/L)\n" + ROWS, {}, "'Flow' needs its unit"),
        (HEADER.replace("mg/L", "kg/d") + ROWS, {}, "cannot be converted"),
        (HEADER.replace("Flow", "Flow x1000") + ROWS, {"columns": {FLOW: 2}}, "multiplier"),
        (HEADER.replace("BOD", "Flow") + ROWS, {}, "columns 2 and 3 are all headed"),
        ("t,Flow (m3/d),BOD (mg/L)\n0,1,2\n", {}, r'time = \{ column = 1, unit = "d" \}'),
        ("Month,Day,Flow (m3/d),BOD (mg/L)\n1,1,1,2\n", {}, "headed Year"),
        (HEADER + ROWS, {"columns": {FLOW: 4}}, "no column 4"),
        (HEADER + ROWS, {"columns": {FLOW: {"colum": 2}}}, "Did you mean 'column'"),
        (HEADER + ROWS, {"encoding": "rot13"}, "encoding"),
        (HEADER + ROWS, {"file": "absent.csv"}, "no file 'absent.csv'"),
        (HEADER, {}, "no rows of data"),
        ("", {}, "empty"),
        (b"\xd0\xcf\x11\xe0 an old workbook", {}, "Save it as .xlsx or CSV"),
    ],
)
def test_refusals_name_the_cause(read, content, settings, message):
    with pytest.raises(fs.InputError, match=f"records.log.*{message}"):
        read(content, **settings)


def test_all_mistakes_come_at_once(read):
    with pytest.raises(fs.InputError) as caught:
        read("Date,Flwo (m3/d),BOD\n01/02/2024,1,2\n")
    assert [each.split(": ")[1] for each in caught.value.problems] == [FLOW, "time", BOD]


def test_a_workbooks_sheets_and_percentages(read):
    made = book(["Notes"], ["Revision", 3], ["Pages", 2])
    data = made.create_sheet("Data")
    data.append(["Return (%)"])
    data.append([0.5])
    data.append([75])
    data["A2"].number_format = "0%"
    columns = {"clarifier.recycle_ratio": "Return"}
    record = read(made, columns=columns)
    assert record.table["clarifier.recycle_ratio"].tolist() == pytest.approx([0.5, 0.75])
    assert "Sheet 'Data' was read" in said(record)
    with pytest.raises(fs.InputError, match="Did you mean 'Data'"):
        read(made, columns=columns, sheet="Date")


def test_sizes_past_the_limits_are_refused(read, tmp_path):
    with pytest.raises(fs.InputError, match="600,000 rows"):
        read("1\n" * (grid.MOST_ROWS + 1))
    with pytest.raises(fs.InputError, match="2,000 columns"):
        read("1," * grid.MOST_COLUMNS + "1\n", separator=",")
    with pytest.raises(fs.InputError, match="6,000,000 cells"):
        read(("1," * 100 + "\n") * (grid.MOST_CELLS // 100 + 1))
    large = tmp_path / "large"
    with large.open("wb") as file:
        file.truncate(grid.LARGEST_FILE + 1)
    with pytest.raises(fs.InputError, match="limit of 50 MB"):
        fs.read_record(PLANT, large)
    with zipfile.ZipFile(large, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(workbook.LARGEST_UNPACKED + 1))
    with pytest.raises(fs.InputError, match="unpacks to more than"):
        fs.read_record(PLANT, large)


def test_the_bsm1_dry_weather_file_gives_the_published_mean_influent():
    published = {"S_S": 69.5, "X_I": 51.2, "X_S": 202.32, "X_BH": 28.17, "S_NH": 31.56}
    record = fs.read_record(
        fs.train("bsm1"),
        shared_file("data/bsm1_influent_dry.csv"),
        columns={FLOW: "Q", **{f"influent.{name}": name for name in published}},
    )
    loads = fs.design_loads(record, "average")
    assert loads[FLOW] == pytest.approx(18446, abs=0.5)
    assert {name: loads[f"influent.{name}"] for name in published} == pytest.approx(
        published, abs=0.005
    )


@pytest.mark.parametrize("second", ["Date,BOD (mg/L),Flow (m³/d)", "Date,Flow (L/s),BOD (mg/L)"])
def test_a_second_header_that_differs_is_refused(read, second):
    with pytest.raises(fs.InputError, match="row 5 is a second header"):
        read(f"{HEADER}{ROWS}{second}\n2024-03-13,420,1200\n")


def test_a_second_header_that_differs_only_in_capitals_is_skipped(read):
    record = read(f"{HEADER}{ROWS}{HEADER.upper()}2024-03-13,420,1200\n")
    assert record.table[FLOW].tolist() == [12020, 9500, 12445, 420]


@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("Date,Hour", ["2024-01-13,0", "2024-01-13,6", "2024-01-14,0"]),
        ("Year,Month,Day,Hour", ["2024,1,13,0", "2024,1,13,6", "2024,1,14,0"]),
        ("Date,Time", ["2024-01-13,00:00", ",06:00", "2024-01-14,00:00"]),
    ],
)
def test_hours_are_joined_to_their_date(read, header, times):
    rows = "".join(f"{each},1000,200\n" for each in times)
    assert read(f"{header},Flow (m3/d),BOD (mg/L)\n{rows}").table.index.tolist() == [0, 0.25, 1]
