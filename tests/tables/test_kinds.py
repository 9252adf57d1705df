"""Each column's kind, what the options make of it, and the one message about a faulty file."""

import datetime

import numpy as np
import openpyxl
import pytest

from nlip.datasets import read_table

AUTO = {"text": "auto", "missing": "fill"}
NAN = np.nan


@pytest.fixture
def read(tmp_path):
    def read(content, target="y", **options):
        (tmp_path / "t.csv").write_text(content, "utf-8")
        return read_table(tmp_path / "t.csv", target, **AUTO | options)

    return read


@pytest.fixture
def column(read):
    """A table with these cells, parted by bars, as its column c, before a column x of numbers."""

    def column(cells, name="c", **options):
        rows = (f'"{cell}",{i * i},{i + 0.5}\n' for i, cell in enumerate(cells.split("|")))
        return read(f"{name},x,y\n" + "".join(rows), **options)

    return column


@pytest.mark.parametrize(
    ("cells", "values", "sign"),
    [
        ("$1,200.50|$900|-$3|$-4|($5.00)|7", [1200.5, 900, -3, -4, -5, 7], "$"),
        ("12 €|3.5 €|-|NA", [12, 3.5, NAN, NAN], "€"),
        ("$1,200|$300", [1200, 300], "$"),
        ("R$ 4|R$ 6", [4, 6], "R$"),
        ("5%|-7.5 %|0|", [5, -7.5, 0, NAN], "%"),
    ],
)
def test_numbers_with_a_sign(column, cells, values, sign):
    table = column(cells)
    np.testing.assert_array_equal(table.A[:, 0], values)
    assert any(f"'c' ({sign})" in note for note in table.notes)


@pytest.mark.parametrize("cells", ["$5|$6|€7", "5%|6%|0.07", "5|6|7%"])
def test_two_units_in_a_column_are_refused(column, cells):
    with pytest.raises(ValueError, match=r"row 4, column 'c' has .* \(its unit differs\)"):
        column(cells)


@pytest.mark.parametrize(
    "cells",
    [
        "1970-01-02|1970-02-13|NA",
        "1970-01-02T01:00:00+01:00|1970-02-13 00:00|-",
        "1970/1/2|1970/2/13|",
        "02.01.1970|13.02.1970|",
        "1/2/1970 12:00 AM|2/13/1970 12:00 AM|",
        "2-Jan-1970|13-Feb-1970|",
        "January 2, 1970|February 13, 1970|",
    ],
)
def test_dates_are_days(column, cells):
    table = column(cells)
    np.testing.assert_array_equal(table.A[:, 0], [1, 43, NAN])
    assert table.columns[1] == ("c", "date", 1, "1970-01-02 to 1970-02-13")


def test_a_workbooks_dates_and_booleans(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["y", "whether it rained"])
    sheet = book.create_sheet("data")
    for row in [["day", "y"], *([datetime.date(1970, 1, day), day == 3] for day in (2, 3, 5))]:
        sheet.append(row)
    book.save(tmp_path / "t.xlsx")
    table = read_table(tmp_path / "t.xlsx", "y", **AUTO)
    assert (table.A[:, 0].tolist(), table.q.tolist()) == ([1, 2, 4], [0, 1, 0])


@pytest.mark.parametrize(
    "cells",
    [
        "01/02/2024|03/02/2024|01/02/2024",
        "13/02/68|14/02/69|13/02/68",
        "2024-01-02|2024-01-03|soon|2024-01-02",
    ],
)
def test_dates_that_are_unclear_are_left_out(column, cells):
    table = column(cells)
    assert table.names == ("x",)
    assert "with words: 'c'" in table.notes[0]


@pytest.mark.parametrize("options", [{}, {"text": "encode", "missing": "drop"}], ids=["auto", "encode"])
@pytest.mark.parametrize(
    ("cells", "levels"),
    [
        ("Yes|no|yes|NO", "'Yes', 'no'"),
        ("Yes|no|Yes.|ｎｏ", "'Yes', 'no'"),
        ("AA|Aa|aa|Aa", "'AA', 'Aa', 'aa'"),
        ("-|+|-|+", "'-', '+'"),
        ("+|-|++|-", "'+', '-', '++'"),
        ("EU|NA|APAC|NA", "'EU', 'NA', 'APAC'"),
        ("0|1|3+|1|3+|0", "'0', '1', '3+'"),
        ("3*|4*|3*|5*|4*|3*", "'3*', '4*', '5*'"),
        ("1|2a|2b|1|2a|2b", "'1', '2a', '2b'"),
        ("5 mg|10 mg|5 mg|10 mg", "'5 mg', '10 mg'"),
        ("10-12|13-19|10-12", "'10-12', '13-19'"),
        ("mean|max|min|mean", "'mean', 'max', 'min'"),
    ],
)
def test_levels(column, cells, levels, options):
    table = column(cells, **options)
    assert table.columns[1][2:] == (0, levels)
    assert len(table.q) == cells.count("|") + 1


def test_the_merging_of_levels_is_noted(column):
    assert "'Yes' and 'yes'" in column("Yes|no|yes|no").notes[0]


@pytest.mark.parametrize("cells", ["M|F|NA|F", "YES|NO|NA|NO", "red|blue|-|blue", "red|blue||blue"])
def test_a_gap_among_categories_drops_its_row_or_is_a_level_of_its_own(column, cells):
    assert column(cells, missing="drop").rows.tolist() == [2, 3, 5]
    table = column(cells)
    assert (table.columns[1][1:3], table.names[2]) == (("two-class", 1), "c=(missing)")
    assert table.A[:, :3].tolist() == [[1, 0, 0], [0, 1, 0], [0, 0, 1], [0, 1, 0]]


def test_a_word_for_most_of_a_columns_numbers_does_not_make_them_levels(column):
    cells = "None|None|4.5|None|5.5|None"
    with pytest.raises(ValueError, match=r"missing_values=\['None'\]"):
        column(cells)
    assert column(cells, text="drop").names == ("x",)


def marked(mark, plain):
    """Twenty whole numbers, each twice. Of every ten, `plain` have no mark."""
    return "|".join(str(n) if n % 10 < plain else mark.format(n) for n in [*range(20, 40)] * 2)


@pytest.mark.parametrize("plain", [0, 1, 5, 9])
def test_flagged_numbers_are_numbers(column, plain):
    table = column(marked("{} b", plain) + "|: c|:")
    np.testing.assert_array_equal(table.A[:, 0], [*range(20, 40)] * 2 + [NAN, NAN])
    assert "flags or footnote marks: 'c'" in table.notes[0]


@pytest.mark.parametrize("plain", [1, 5, 9])
@pytest.mark.parametrize("mark", ["{}b", "{} k", "{} mg", "{}¹", "{} (1)", "<{}", "*{}", "{}#", "{} (est)"])
def test_numbers_with_other_marks_never_become_categories(column, mark, plain):
    with pytest.raises(ValueError, match="text among numbers"):
        column(marked(mark, plain))


def test_nor_do_many_numbers_that_all_have_a_unit(column):
    with pytest.raises(ValueError, match="remove the unit"):
        column(marked("{} mg", 0))
    assert column(marked("{}A", 0)).columns[1].kind == "categories"
    assert column(marked("{}A", 1) + "|M10").columns[1].kind == "categories"


def test_a_flagged_number_can_be_declared_missing(column):
    np.testing.assert_array_equal(column("1|2 e|3 u", missing_values="3 u").A[:, 0], [1, 2, NAN])


def test_negative_numbers_in_brackets_are_never_advised_away(column):
    with pytest.raises(ValueError, match=r"(?s)leading minus.*drop=\['c'\]"):
        column("1.5|(2.5)|3")


def test_a_repeated_header_is_no_third_class(read):
    with pytest.raises(ValueError, match=r"skip_rows=\[4\]\)$"):
        read("g,y\na,No\nb,Yes\ng,y\na,Yes\n")


def test_apostrophes_are_not_quotation_marks(read):
    assert read("name,x,y\n'tis,1,2\nO'Neil,2,3\n'Bob',3,4\n").q.tolist() == [2, 3, 4]


def test_a_level_can_be_declared_missing(column):
    assert column("EU|NA|APAC|EU", missing="drop", missing_values="NA").rows.tolist() == [2, 4, 5]


@pytest.mark.parametrize("spellings", [["a|b|c|a|b", "z|b|c|Z|b", "eu|na|apac|eu|na"], ["u|v|u", "v|u|V"]])
def test_the_matrix_does_not_depend_on_what_levels_are_called(column, spellings):
    first, *others = (column(cells).A.tolist() for cells in spellings)
    assert all(other == first for other in others)


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("c", "Ann|Bob|Cy|Di"),
        ("c", "ok|ok|late|rain|new|old|lost|found"),
        ("c", "001|002|003|004|4A"),
        ("c", "|".join([*(f"PC {k}" for k in range(6)), *map(str, range(10))])),
        ("c", "1|2|3|41B|41C|51A|51B|61A|61C"),
        ("patient_id", "7|3|9|4"),
        ("PassengerId", "1|2|3|4"),
    ],
)
def test_identifiers_and_free_text_are_left_out(column, name, cells):
    table = column(cells, name)
    assert (table.names, table.columns[1].kind) == (("x",), "identifier, left out")
    assert repr(name) in table.notes[0]


def test_whole_numbers_are_an_identifier_only_by_name_and_on_request(column):
    assert column("7|3|9|4", "acid").names == ("acid", "x")
    assert column("7|3|9|4", "id", text="error").names == ("id", "x")


@pytest.mark.parametrize(
    ("cells", "classes", "q"),
    [
        ("Yes|no|YES|NA|Yes", ("no", "Yes"), [1, 0, 1, 1]),
        ("FALSE|TRUE|TRUE", ("FALSE", "TRUE"), [0, 1, 1]),
        ("ill|well|well", ("well", "ill"), [1, 0, 0]),
        ("-|+|+", ("-", "+"), [0, 1, 1]),
    ],
)
def test_a_target_of_two_classes(column, cells, classes, q):
    table = column(cells, target="c")
    assert (table.classes, table.q.tolist()) == (classes, q)


@pytest.mark.parametrize(
    ("cells", "message"),
    [("a|b|c|a", "two classes: column 'c' has 'a', 'b', 'c'"), ("0|1|0|1|1|x", "has 'x'")],
)
def test_another_target_of_text_is_refused(column, cells, message):
    with pytest.raises(ValueError, match=message):
        column(cells, target="c")


def test_only_rows_without_a_target_are_dropped(read):
    content = "a,b,none,y\n1,,,2\n-200,5,,3\n3,NA,,4\n4,6,,\nSource: a survey\n"
    table = read(content)
    np.testing.assert_array_equal(table.A, [[1, NAN], [-200, 5], [3, NAN]])
    assert table.columns == (
        ("y", "number", 2, "2 to 4"),
        ("a", "number", 0, "-200 to 3"),
        ("b", "number", 2, "5 to 5"),
        ("none", "empty, left out", 3, ""),
    )
    assert all(told in " ".join(table.notes) for told in ("in 'y': row 5, 6", "'b', 2 of 3", "'none'"))
    assert "in 'y', 'b': row 2, 4, 5" in read(content, missing="drop", drop="none", skip_rows=6).notes[-1]


@pytest.mark.parametrize("separator", [",", " "])
@pytest.mark.parametrize("options", [{}, {"drop": "b"}])
def test_a_short_row_shifts_nothing(read, separator, options):
    content = "y,a,b\n1,2,3\n4,6\n7,8,9\n".replace(",", separator)
    with pytest.raises(ValueError, match="fewer cells than the header: row 3"):
        read(content, **options)
    assert read(content, missing="drop", **options).q.tolist() == [1, 7]


def test_a_remark_at_the_end_may_be_absent(read):
    assert read("y,a,remark\n1,2,late\n4,6\n", drop="remark").q.tolist() == [1, 4]


def test_tabs_mixed_with_spaces_shift_nothing(read):
    content = "town\ty\ta  b  c\nRome  1\t2.5\t3\t9\nOslo  2\t1.5\t5\t4\nBern  3\t0.5\t4\t4\n"
    with pytest.raises(ValueError, match="separator='space'"):
        read(content)
    assert read(content, separator="space").q.tolist() == [1, 2, 3]


@pytest.mark.parametrize("target", ["15", "7", "rings"])
def test_a_first_row_of_data_is_not_taken_for_the_header(read, target):
    with pytest.raises(ValueError, match=r"(?s)looks like data.*target='column 3'.*header_row=0"):
        read("M,0.4,15\nF,0.3,7\nM,0.5,9\n", target)


def test_years_can_be_names(read):
    assert read("town,2019,2020\nRome,1,2\nOslo,3,5\nBern,4,4\n", "2020").q.tolist() == [2, 5, 4]


def test_one_message_has_every_fault_and_a_call_that_works(read):
    content = (
        "name,code,a,a,b,y\n,,cm,cm,kg,s\nAnn,a1,1,2,3,4\nBob,b2,2,3,<5,5\nCy,c3,3,1,4,6,7\n"
        "Di,d4,5,,2,8\nEd,e5,4,4,1,9\nTotal,,12,9,6,26\n"
    )
    with pytest.raises(ValueError) as refusal:
        read(content, text="encode", missing="error")
    *faults, call = str(refusal.value).splitlines()
    for fault in (
        "row 5 has 7",
        "duplicate",
        "row 2 has 's'",
        "'name' has",
        "'code' has",
        "'<5'",
        "is empty",
        "total",
    ):
        assert fault in " ".join(faults)
    table = eval(call)
    assert (table.names, table.q.tolist()) == (("a", "a (2)", "b"), [4, 5, 8, 9])


def test_no_call_is_promised_where_none_works(read):
    with pytest.raises(ValueError, match=r"(?s)duplicate.*two classes") as refusal:
        read("a,a,y\n1,2,u\n2,3,v\n3,5,w\n")
    assert "this works" not in str(refusal.value)
