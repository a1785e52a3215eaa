"""What a table leaves open is refused, and the remedy that the message names settles it."""

import datetime

import numpy as np
import openpyxl
import pytest
from openpyxl.utils.datetime import MAC_EPOCH

from regional_model.errors import InputError
from regional_model.inputs.geology import read_geology
from regional_model.inputs.legend import read_legend
from regional_model.inputs.tables import read_table
from regional_model.inputs.zoning import Zoning


@pytest.fixture
def table(tmp_path):
    def read(text, *required, encoding="utf-8", **keys):
        (path := tmp_path / "table.csv").write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
        return read_table(path, required, **keys)

    return read


@pytest.fixture
def workbook(tmp_path):
    def read(rows, change=lambda book: None):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        change(book)
        book.save(path := tmp_path / "table.xlsx")
        return read_table(path, rows[0][:1])

    return read


def iso(dates):
    return " ".join(dates.astype(str))


@pytest.mark.parametrize(
    ("above", "dates", "order", "expected"),
    [
        ("", "03/04/2001 05/04/2001", "day_first", "2001-04-03 2001-04-05"),
        ("", "03/04/2001 05/04/2001", "month_first", "2001-03-04 2001-05-04"),
        ("", "03/04/2001 13/04/2001", "month_first", "2001-04-03 2001-04-13"),
        ("", "03/03/2001 04/04/2001", None, "2001-03-03 2001-04-04"),
        ("", "03.04.2001", None, "2001-04-03"),
        ("# date_order = month_first", "03/04/2001", "day_first", "2001-03-04"),
        ('"# Date_Order = ""day_first""",,', "03.04.2001", "month_first", "2001-04-03"),
        ("# date_system = 1900", "36526 39448", None, "2000-01-01 2008-01-01"),
        ("# date_system = 1904", "35064", None, "2000-01-01"),
        ("# earliest_year = 1950", "12/31/99 1/2/00 3-Mar-49", None, "1999-12-31 2000-01-02 2049-03-03"),
    ],
)
def test_dates_that_a_setting_settles(table, above, dates, order, expected):
    assert iso(table("\n".join([above, "date", *dates.split()]), "date").dates("date", order)) == expected


@pytest.mark.parametrize(
    ("dates", "order", "message"),
    [
        ("03/03/2001 03/04/2001", None, "line 3.*'03/04/2001'.*no day in the column is above 12; set date_order"),
        ("03.04.2001", "month_first", "# date_order = day_first"),
        ("13/01/2001 14/01/2001 01/15/2001", "day_first", "line 4.*another order than '13/01/2001'"),
        ("36526", None, "2000-01-01 in the usual 1900 system, or 2004-01-02.*# date_system = 1900"),
        ("31/12/99", None, "two-digit year.*# earliest_year = 1950"),
        ("1-jui-2001", None, "expected a date"),  # juin or juillet
    ],
)
def test_dates_in_doubt(table, dates, order, message):
    with pytest.raises(InputError, match=message):
        table("\n".join(["date", *dates.split()]), "date").dates("date", order)


@pytest.mark.parametrize(
    "text",
    [
        "time\n13/01/2001 11:00 PM\n14/01/2001 12:00 AM",
        "time\n200101132300\n20010113T240000",
        "time\n2001-01-13 22:59:59.997\n2001-01-14",
        "# date_system = 1900\ntime;x\n36904,9583;1\n36905;1",
        "date,time\n13.01.2001,23:00\n13.01.2001,24:00",
    ],
)
def test_times_of_day(table, text):
    assert iso(table(text, "time").times("time")) == "2001-01-13T23:00:00 2001-01-14T00:00:00"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("# decimal_mark = comma\na;b\n1.250;1\n850;1", [1250, 850]),
        ("# decimal_mark = comma\na;b\n1,250;1\n850;1", [1.25, 850]),
        ("# decimal_mark = point\na\tb\n1,250\t1\n1.250\t1", [1250, 1.25]),
        ("a;b\n1.250;1\n1.250.000;1", [1250, 1_250_000]),
        ('a,b\n"1,250","2,000.5"\n0.5,1', [1250, 0.5]),
        ("a;b\n1,250;0,5\n2;1", [1.25, 2]),
        ("a\tb\n1.250\t1\n2.125\t1", [1.25, 2.125]),
        ("a;b\n1\xa0250,5;1\n\u22122,5E-1;1", [1250.5, -0.25]),
    ],
)
def test_thousands_that_are_settled(table, text, expected):
    assert table(text, "a").numbers("a").tolist() == expected


@pytest.mark.parametrize("text", ["a;b\n1,250;1", "a\tb\n1.250\t1\n850\t1", "a;b\n\u22121.250;1", "a;b\n1.250;0,5"])
def test_thousands_in_doubt(table, text):
    with pytest.raises(InputError, match=r"line 2, column 'a'.*could mean -?1.250 or -?1250.*# decimal_mark = comma"):
        table(text, "a").numbers("a")


@pytest.mark.parametrize("line", ["decimal_mark = ,", "date_order = dmy", "earliest_year = 50", "encoding = zip"])
def test_a_wrong_setting_is_named(table, line):
    with pytest.raises(InputError, match=f"line 1: {line.split()[0]} = .*expected"):
        table(f"# {line}\na\n1", "a")


@pytest.mark.parametrize(
    ("last", "is_data"),
    [
        ("Total,3.5,30", False),
        ("TOTAL:,,30", False),
        ("Somme,3.5,30", False),
        ("Somme,0.7,30", True),
        ("mean,1.75,15", True),
        ("Total refinery,3.5,30", True),
    ],
)
def test_a_last_row_of_totals_is_no_field(table, last, is_data):
    found = table(f"name,depth,area\nnorth,1,10\nsouth,2.5,20\n{last}\n", "name")
    assert found.text("name") == ["north", "south", *last.split(",")[:is_data]]


@pytest.mark.parametrize("rows", ["north,1\nTotal,7", "north,1\nSubtotal,1\nsouth,2"])
def test_other_rows_of_totals_are_refused(table, rows):
    with pytest.raises(InputError, match=r"line 3, column 'name'.*looks like a row of totals"):
        table(f"name,depth\n{rows}", "name")


@pytest.mark.parametrize("header", ["day,rain\n,{}", "day,rain\n(-),[{}]", "day,Rain ({})"])
@pytest.mark.parametrize(
    ("stated", "same", "other"),
    [
        ("mm/day", "mm", "cm"),
        ("°C", "degC", "K"),
        ("m³/s", "m3 s-1", "l/s"),
        ("mg N/L", "mg/l", "ug/l"),
        ("MJ/m2", "MJ m-2 day-1", "W m-2"),
        ("0.1 mm", "0.1 mm", "mm"),
        ("%", "percent", "1"),
    ],
)
def test_a_stated_unit_must_be_the_one_that_is_read(table, header, stated, same, other):
    found = table(f"{header.format(stated)}\n1,2.5\n", "day", "rain", optional=[])
    assert found.numbers("rain", unit=same, daily=True).tolist() == [2.5]
    for unit in (other, None):
        with pytest.raises(InputError, match=r"line [12], column '.*': states the unit"):
            found.numbers("rain", unit=unit, daily=True)


@pytest.mark.parametrize(("column", "own", "other"), [("nitrate", "NO3", "N"), ("nitrate_n", "N", "NO3")])
def test_nitrate_and_its_nitrogen_are_told_apart(table, column, own, other):
    for title in (f"{column} (mg {own}/l)", f"{column.upper()} (MG {own}/L)"):
        assert table(f"day,{title}\n1,2", column).numbers(column, unit="mg/l").tolist() == [2]
    with pytest.raises(InputError, match=f"states the unit 'mg {other}/l', but only a column named nitrate is"):
        table(f"day,{column} (mg {other}/l)\n1,2", column).numbers(column, unit="mg/l")


def test_a_rate_by_day_is_no_amount_of_an_hour(table):
    with pytest.raises(InputError, match="states the unit 'mm/day', but it is read as mm"):
        table("hour,rain (mm/day)\n1,2", "rain").numbers("rain", unit="mm")


def test_titles_that_are_asked_for_whole(table):
    found = table("day,T (min),T (max)\n1,2,9", "day")
    assert found.numbers("T (max)", unit="degC").tolist() == [9]
    with pytest.raises(InputError, match="occurs twice"):
        found.numbers("t", unit="min")


def test_a_first_row_of_letters_is_no_row_of_units(table):
    assert table("code,class\nm,forest\n1,grass", "code").text("code") == ["m", "1"]
    assert table("name,depth\nN,\nS,2", "name").text("name") == ["N", "S"]


def test_names_in_any_case_but_never_a_part_of_one(table):
    found = table("crop\nCorn Silage\nCORN\ncor\nAba\nABA", "crop")
    assert found.text("crop", like=["corn", "corn_silage", "Aba", "ABa"]) == [
        "corn_silage",
        "corn",
        "cor",
        "Aba",
        "ABA",
    ]


@pytest.mark.parametrize(
    ("name", "encoding"), [("Москва", "cp1251"), ("Wrocław", "cp1250"), ("Liège", "mac_roman"), ("Liège", "cp850")]
)
def test_other_code_pages_are_refused_until_they_are_named(table, name, encoding):
    with pytest.raises(InputError, match=r"line 2, column 'name'.*# encoding = "):
        table(f"name\n{name}", "name", encoding=encoding).text("name")
    assert table(f"# encoding = {encoding}\nname\n{name}", "name", encoding=encoding).text("name") == [name]


def test_rows_added_in_another_encoding(table):
    names = ["Liège", "Eau d\u2019Heure", "Bœuf", "Müßig"]
    content = "name\nLiège\n".encode() + "\n".join(names).encode("cp1252")
    assert table(content, "name").text("name") == ["Liège", *names]


def test_a_workbook_knows_its_date_system(workbook):
    assert iso(workbook([["date"], [36526]]).dates("date")) == "2000-01-01"
    assert (
        iso(workbook([["date"], [35064]], lambda book: setattr(book, "epoch", MAC_EPOCH)).dates("date")) == "2000-01-01"
    )
    assert iso(workbook([["date"], [datetime.datetime(2000, 1, 1, 23, 59, 59, 997_000)]]).dates("date")) == "2000-01-02"


def test_dates_that_a_spreadsheet_half_converted(workbook):
    with pytest.raises(InputError, match=r"line 3.*may have exchanged their day and month"):
        workbook([["date"], [datetime.date(2001, 12, 1)], ["13/01/2001"]]).dates("date")


def test_merged_cells_and_formulas_are_not_blank(workbook):
    rows = [["zone", "pigs", "cows"], ["Condroz", 1.125, 1], [None, None, "=1+1"], [None, 3, 1]]
    found = workbook(rows, lambda book: book.active.merge_cells("A2:A3"))
    assert found.text("zone", missing=True) == ["Condroz", "Condroz", ""]
    np.testing.assert_array_equal(found.numbers("pigs", missing=True), [1.125, np.nan, 3])
    with pytest.raises(InputError, match=r"line 3, column 'cows'.*formula whose result was not saved"):
        found.numbers("cows", missing=True)


def test_look_ups_take_names_in_any_case_and_check_stated_units(tmp_path):
    (file := tmp_path / "geology.csv").write_text("geology,material,thickness (m)\nPlateau,LOESS,9\nplateau ,Chalk,\n")
    strata = read_geology(file)
    assert strata[["geology", "material"]].to_numpy().tolist() == [["Plateau", "loess"], ["Plateau", "chalk"]]
    file.write_text(file.read_text().replace("(m)", "(cm)"))
    with pytest.raises(InputError, match="states the unit 'cm', but it is read as m"):
        read_geology(file)

    file.write_text("code,zone,land_use\n1,,Conifer Forest\n1,NORTH,cropland\n")
    legend = read_legend(file, ["conifer_forest", "cropland"], Zoning("zones", "sides", ["North"], [], None))
    assert legend[["zone", "land_use"]].to_numpy().tolist() == [["", "conifer_forest"], ["North", "cropland"]]
