"""Every way of writing a table gives the clean file's numbers, or a message with the remedy."""

import gzip
from datetime import date

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from sample import assert_same, assert_says, rows, simulate, tables, text, write, write_clean


def each_cell(table, change):
    return [[change(cell) for cell in row] for row in table]


def each_number(table, change):
    return [table[0], *[[row[0], *map(change, row[1:])] for row in table[1:]]]


def each_date(table, pattern):
    return [table[0], *[[date.fromisoformat(row[0]).strftime(pattern), *row[1:]]
                        for row in table[1:]]]


def commas(table):
    return each_number(table, lambda cell: cell.replace(".", ","))


def quoted(table):
    return each_cell(table, lambda cell: f'"{cell}"')


def padded(first, table):
    return [first] + [""] * (len(table[0]) - 1)


def numbered(table, corner):
    return [[*corner, *table[0]], *[[str(n), *row] for n, row in enumerate(table[1:], 1)]]


FORMS = {
    "clean": text,
    "semicolons": lambda t: text(t, ";"),
    "tabs": lambda t: text(t, "\t"),
    "bars": lambda t: text(t, "|"),
    "blanks": lambda t: text(each_cell(t, lambda cell: cell.rjust(16)), " "),
    "blanks and tabs": lambda t: text(t, " \t "),
    "spaces after commas": lambda t: text(t, ", "),
    "no-break spaces": lambda t: text(each_cell(t, lambda cell: f"\u00a0{cell}\u00a0")),
    "decimal commas, semicolons": lambda t: text(commas(t), ";"),
    "decimal commas, tabs": lambda t: text(commas(t), "\t"),
    "decimal commas, blanks": lambda t: text(commas(t), " "),
    "decimal commas, quoted": lambda t: text(quoted(commas(t))),
    "quotes": lambda t: text(quoted(t)),
    "exponents": lambda t: text(each_number(t, lambda cell: f"{float(cell):+.17E}")),
    "true minus": lambda t: text(each_number(t, lambda cell: cell.replace("-", "\u2212"))),
    "CRLF": lambda t: text(t, end="\r\n"),
    "CR": lambda t: text(t, end="\r"),
    "CRCRLF": lambda t: text(t, end="\r\r\n"),
    "no last line end": lambda t: text(t).rstrip(),
    "end-of-file mark": lambda t: text(t) + "\x1a",
    "trailing separators": lambda t: text(t, end=",,\n"),
    "trailing separators but in the header": lambda t: text(t[:1]) + text(t[1:], end=",\n"),
    "empty first column": lambda t: text([["", *row] for row in t]),
    "UTF-8 mark": lambda t: text(t).encode("utf-8-sig"),
    "UTF-16": lambda t: text(t, "\t", "\r\n").encode("utf-16"),
    "UTF-16BE": lambda t: ("\ufeff" + text(t)).encode("utf-16-be"),
    "UTF-16 without a mark": lambda t: text(t).encode("utf-16-le"),
    "UTF-32": lambda t: text(t).encode("utf-32"),
    "gzip": lambda t: gzip.compress(text(t).encode()),
    "gzip of UTF-16": lambda t: gzip.compress(text(t).encode("utf-16")),
    "title": lambda t: "Daily data, 2021\nSource: simulation\n\n" + text(t),
    "title with a date": lambda t: "Exported,2024-05-06\n2024-05-06\n" + text(t),
    "padded title": lambda t: text([padded("Report", t), padded("", t), *t]),
    "separator line": lambda t: "sep=;\n" + text(t, ";"),
    "footer": lambda t: text(t) + "\nCopyright 2021, nobody\n(120 rows)\n",
    "blank lines": lambda t: "\n\n" + text(t[:9]) + "\n  \n" + text([padded("", t), *t[9:]]),
    "comments": lambda t: "# made by hand\n" + text(t[:5]) + "# checked, 2\n" + text(t[5:]),
    "commented header": lambda t: "# " + text(t, " "),
    "row of units": lambda t: text([t[0], [""] + ["%"] * (len(t[0]) - 1), *t[1:]]),
    "row of descriptions": lambda t: text(
        [["", *[f"Series of {name}" for name in t[0][1:]]], *t]),
    "line break in a name": lambda t: text([['"Trade\ndate"', *t[0][1:]], *t[1:]]),
    "header repeated": lambda t: text([*t[:50], t[0], *t[50:]]),
    "no name for the dates": lambda t: text([["", *t[0][1:]], *t[1:]]),
    "no cell for the dates": lambda t: text(quoted([t[0][1:], *t[1:]]), " "),
    "row numbers": lambda t: text(numbered(t, [""])),
    "row numbers without a cell": lambda t: text(numbered(t, []), " "),
    "dates last": lambda t: text([[*row[1:], row[0]] for row in t]),
    "newest first": lambda t: text([t[0], *t[:0:-1]]),
    "unsorted": lambda t: text([t[0], *t[1::2], *t[2::2]]),
    "times split at their blank": lambda t: text(each_date(t, "%Y-%m-%d 16:00"), " "),
}

DATES = ["%d/%m/%Y", "%m/%d/%Y", "%-m/%-d/%y", "%d.%m.%y", "%y/%m/%d", "%Y%m%d", "%Y/%m/%d",
         "%d-%b-%Y", "%d-%b-%y", "%d%b%Y", '"%B %-d, %Y"', '"%A, %-d %B %Y"', "%Y-%m-%d 00:00:00",
         "%Y-%m-%dT16:00:00.000Z", "%Y-%m-%d 00:00:00-05:00", "%-m/%-d/%Y 4:00 PM",
         "16:00 %d.%m.%Y", "%Y%m%d 160000", "%Y%m%d.0"]


@pytest.mark.parametrize("form", FORMS)
def test_form(load, data, form):
    for role, table in tables(data).items():
        write(f"{role}.csv", FORMS[form](table))
    assert_same(load(), data)


@pytest.mark.parametrize("pattern", DATES)
def test_dates(load, data, pattern):
    write("returns.csv", each_date(tables(data)["returns"], pattern))
    assert_same(load(), data)


@settings(max_examples=60, derandomize=True, deadline=None, database=None,
          suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(separator=st.sampled_from(",;\t|"), end=st.sampled_from(["\n", "\r\n", "\r"]),
       pattern=st.sampled_from(DATES), comma=st.booleans(), backwards=st.booleans(),
       encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]), title=st.booleans(),
       role=st.sampled_from(["returns", "factors", "rcov", "riskfree"]))
def test_forms_combine(load, data, separator, end, pattern, comma, backwards, encoding, title,
                       role):
    write_clean(data)
    table = each_date(tables(data)[role], pattern.strip('"'))
    table = commas(table) if comma else table
    table = each_cell(table, lambda cell: f'"{cell}"' if separator in cell else cell)
    table = [["A title"]] * title + [table[0]] + table[1:][::-1 if backwards else 1]
    write(f"{role}.csv", text(table, separator, end).encode(encoding))
    assert_same(load(), data)


@pytest.mark.parametrize("days", [1, 2, 3, 5, 12])
@pytest.mark.parametrize("seed", range(3))
def test_a_few_clean_days_need_no_keys(load, days, seed):
    data = simulate(days, seed)
    write_clean(data)
    assert_same(load(), data)


@pytest.mark.parametrize("token", ["", "NA", "NaN", "nan", ".", "#N/A", "null", "-", "n/a"])
def test_missing_values(load, data, token):
    data.returns[7, 1] = np.nan
    write("returns.csv", text(tables(data)["returns"]).replace("NA", token))
    panel = load()
    assert_same(panel, data, warnings=True)
    assert_says(panel.warnings, "BBB", data.dates[7])


def test_names_match_in_any_case(load, data):
    write("rcov.csv", text(tables(data)["rcov"]).lower())
    assert_same(load(), data)


@pytest.mark.parametrize("names", [["NA", "J", "LOW", "ROW"], ["7203", "6758", "0700", "9984"],
                                   ["NYSE:A", "BRK.B", "BRK-A", "A B"], ["1", "2", "3", "4"],
                                   ["T", "DAY", "DATA", "RF"]])
def test_awkward_names(load, data, names):
    data.assets = names
    write_clean(data)
    assert_same(load(), data)


def test_code_pages(load, data):
    data.assets[0] = "Nestlé"
    write_clean(data)
    write("returns.csv", text(tables(data)["returns"]).encode("cp1252"))
    panel = load()
    assert_same(panel, data, warnings=True)
    assert_says(panel.warnings, "returns.csv:1", "Windows-1252", "data.encoding")

    data.assets[0] = "Газпром"
    write_clean(data)
    write("returns.csv", text(tables(data)["returns"]).encode("cp1251"))
    assert_same(load(encoding="Windows-1251"), data)
    assert_says(load.refusal(encoding="Klingon"), "Klingon", "iconv -l")


def test_days_that_could_be_months_need_the_key(load):
    data = simulate(days=6)
    write_clean(data)
    write("returns.csv", each_date(tables(data)["returns"], "%d/%m/%Y"))
    assert_says(load.refusal(), "returns.csv", "04/01/2021", "data.date_order")
    assert_same(load(date_order="dmy"), data)


def test_commas_that_could_be_thousands_need_the_key(load, data):
    write("riskfree.csv", text([["date", "rate"], ["2021-01-01", "1,250"]], "\t"))
    assert_says(load.refusal(), "riskfree.csv:2", "1,250", "data.decimal_mark")
    assert load(decimal_mark="comma").riskfree[0] == 1.25 / 360
    assert load(decimal_mark="point").riskfree[0] == 1250 / 360


def test_a_row_of_totals_is_left_out_with_a_warning(load, data):
    write("returns.csv", [*tables(data)["returns"], ["Total", "1.5", "2.5", "3.5", "4.5"]])
    panel = load()
    assert_same(panel, data, warnings=True)
    assert_says(panel.warnings, "returns.csv:122", "Total")


@pytest.mark.parametrize("line", [2, 30, 121])
@pytest.mark.parametrize("column, cell, phrase", [
    (0, "2021-02-30", "2021-02-30"), (0, "", "not a date"), (0, "5 Foo 2021", "not a date"),
    (2, "1.2.3", "1.2.3"), (2, "abc", "abc"), (2, "inf", "finite"), (2, "1e999", "finite"),
    (2, '"1,5"', "data.decimal_mark"), (2, "1,5", "6 cells"), (4, None, "4 cells"),
    (2, '"1.5', "quotation mark")])
def test_a_damaged_row_is_refused_by_line(load, data, line, column, cell, phrase):
    table = tables(data)["returns"]
    table[line - 1][column:column + 1] = [] if cell is None else [cell]
    write("returns.csv", table)
    assert_says(load.refusal(), f"returns.csv:{line}:", phrase)


def test_a_first_row_without_one_number_is_not_taken_for_a_title(load, data):
    write("riskfree.csv", "date,rate\n2021-01-04,about 2\n2021-01-05,2\n")
    assert_says(load.refusal(), "riskfree.csv:2:", "about 2")


def test_damage_in_a_column_that_is_not_chosen_does_no_harm(load, data):
    table = tables(data)["returns"]
    table[9][4] = "oops"
    write("returns.csv", table)
    np.testing.assert_array_equal(load(assets="-DDD").returns, data.returns[:, :3])


@pytest.mark.parametrize("content, phrases", [
    (lambda t: b"", ["no rows of data"]),
    (lambda t: t[:1], ["no rows of data"]),
    (lambda t: b"PK\3\4" + bytes(99), ["workbook", "CSV"]),
    (lambda t: b"\xd0\xcf\x11\xe0" + bytes(99), ["workbook", "CSV"]),
    (lambda t: text(t).encode() + bytes(99), ["not text"]),
    (lambda t: gzip.compress(text(t).encode())[:-200], ["cut short"]),
    (lambda t: text(t).encode("utf-16")[:-1], ["UTF-16", "damaged"]),
    (lambda t: [*t, t[5]], [":122:", "2021-01-08", "repeated", "line 6"]),
    (lambda t: [["date", "AAA", "BBB", "aaa", "DDD"], *t[1:]], ["two columns", "AAA"]),
    (lambda t: [t[0][:-1], *t[1:]], [":1:", "4 cells", "5"]),
    (lambda t: [t[0] + ["EEE"], *t[1:]], [":1:", "6 cells", "5"]),
    (lambda t: [*t[:9], ["Second table"], *t[9:]], [":10:", "Second table"]),
    (lambda t: [list(row) for row in zip(*t)], ["transpose"]),
    (lambda t: [t[0], *[[str(18631 + n), *r[1:]] for n, r in enumerate(t[1:])]], ["serial"]),
    (lambda t: [[*row, other[0]] for row, other in zip(t, [t[0], *t[:0:-1]])], ["two different"]),
    (lambda t: b"1," * (17 << 20), [":1:", "32 MiB"]),
    (lambda t: b"0.5\n" * 100001, [":100001:", "100000 days"]),
    (lambda t: rows(None, np.full((2, 1001), 0.5)), ["1001", "1000", "data.assets"]),
])
def test_refusals(load, data, content, phrases):
    write("returns.csv", content(tables(data)["returns"]))
    assert_says(load.refusal(), "returns.csv", *phrases)


def test_files_that_are_not_there(load, data):
    assert_says(load.refusal(factors="absent.csv"), "absent.csv", "No such file")
    assert_says(load.refusal(factors="absent/*.csv"), "data.factors", "no file matches")
    assert_says(load.refusal(returns=""), "data.returns")
