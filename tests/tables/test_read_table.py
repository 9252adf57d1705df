"""Each way of saving a table gives the clean file's numbers, or a message that names the cause."""

import bz2
import datetime
import gzip
import io
import lzma
import re
import shlex
import sys
import zipfile

import numpy as np
import openpyxl
import pytest

from nlip.analysis import load
from nlip.datasets import read_table
from nlip.tables import _layout, _rows
from nlip.workspace import _cli, _notebooks

HEADER = ["Größe", "age", "rate", "y"]
DATA = [
    [171.1, 34, -0.25, 1250.5],
    [158.25, 61, 0.125, 980.0],
    [180.0, 47, -1.5, 12345.75],
    [165.5, 29, 0.0, 15.0],
    [175.75, 52, 2.5, -2200.25],
]
ROWS = [HEADER, *DATA]


def lines(rows=ROWS, sep=",", cell=str):
    return [sep.join(v if isinstance(v, str) else cell(v) for v in row) for row in rows]


def text(rows=ROWS, sep=",", cell=str, end="\n"):
    return end.join(lines(rows, sep, cell)) + end


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def rezipped(content, change):
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(buffer := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if "worksheets" in name else old.read(name))
    return buffer.getvalue()


def with_cell(value, row=2, column=1):
    """ROWS with another value in `row`, counted from 1 as in a message."""
    rows = [list(r) for r in ROWS]
    rows[row - 1][column] = value
    return rows


def with_column(name, values):
    return [[*row, value] for row, value in zip(ROWS, [name, *values], strict=True)]


def named(names, corner=()):
    return [[*corner, *HEADER], *([name, *row] for name, row in zip(names, DATA, strict=True))]


def comma(value, thousands=""):
    return f"{value:_}".replace(".", ",").replace("_", thousands)


def as_text(cell):
    return [HEADER, *([cell(v) for v in row] for row in DATA)]


@pytest.fixture
def read(tmp_path):
    def read(content, target="y", name="table.csv", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(tmp_path / name, target, **options)

    return read


def assert_clean(table, rows=slice(None)):
    assert table.names == ("Größe", "age", "rate")
    np.testing.assert_array_equal(np.column_stack([table.A, table.q]), np.array(DATA)[rows])


ARFF = "% y\n\n@RELATION 'a b'\n" + "".join(f"@attribute '{name}'\tREAL\n" for name in HEADER) + "@data\n"
SPARSE = [["{" + ", ".join(f"{j} {v}" for j, v in enumerate(row) if v) + "}"] for row in DATA]
PREAMBLE = "A test, by us\nData: 1 Response (y)\nModel: y = b1 + b2*age\nSums: 1 2.5 3.5 4.5 5.5\n\n"
WIDE = str.maketrans("0123456789.", "０１２３４５６７８９．")
SAME = {
    "clean": text(),
    **{code: text().encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "excel unicode text": text(sep="\t", end="\r\n").encode("utf-16"),
    **{packer.__name__: packer.compress(text().encode()) for packer in (gzip, bz2, lzma)},
    "crlf": text(end="\r\n"),
    "cr": text(end="\r"),
    "mixed line ends": text().replace("\n", "\r\n", 2),
    "no final newline": text().rstrip(),
    "blank rows": "\n" + text(end="\n  \n") + ",,,\n,,,\n",
    "DOS end of file": text() + "\x1a",
    "code fence": f"```csv\n{text()}```\n",
    "semicolons": text(sep=";"),
    "tabs": text(sep="\t"),
    "bars": text(sep="|"),
    "spaces": text(sep=" "),
    "aligned with blanks": "  " + text(sep=" \t  ", end="  \n ").replace("\t", "", 3),
    "numpy savetxt": "# " + text(sep=" ", cell="{:.18e}".format),
    "stray spaces": text(sep=" , ", end=" \n"),
    "no-break spaces": text(sep="\u00a0,"),
    "quoted": text([[f'"{v}"' for v in row] for row in ROWS]),
    "single quotes": text([[f"'{v}'" for v in row] for row in ROWS]),
    "single quotes around names": text([[f"'{v}'" for v in HEADER], *DATA], sep="\t"),
    "quoted with stray spaces": text([[f' "{v}" ' for v in row] for row in ROWS]),
    "trailing separator": text(end=",\n"),
    "trailing separator after data only": text(end=",\n").replace("y,", "y"),
    "leading separator": text([["", *row] for row in ROWS]),
    "minus sign": text().replace("-", "−"),
    "full-width digits": text().translate(WIDE),
    "decomposed accent": text().replace("ö", "o\u0308"),
    "thousands commas": text(cell='"{:,}"'.format),
    "thousands apostrophes": text(sep=";", cell=lambda v: f"{v:_}".replace("_", "'")),
    "decimal commas": text(sep=";", cell=comma),
    "decimal commas and tabs": text(sep="\t", cell=comma),
    "decimal commas and spaces": text(sep=" ", cell=comma),
    "decimal commas in quotes": text(cell=lambda v: f'"{comma(v)}"'),
    "thousands points": text(sep=";", cell=lambda v: comma(v, ".")),
    "thousands spaces": text(sep=";", cell=lambda v: comma(v, "\u202f")),
    "sep line": "sep=;\n" + text(sep=";"),
    "title": "Results; final, 2024\n\n" + text(),
    "title padded with separators": "Results,,,\n,,,\n" + text(),
    "title with a quotation": '"Final" results\n' + text(),
    "title that names the target": "Target,y\nYear,2024\n" + text(),
    "group names above the header": "body,,,y\n" + text(),
    "write.table": text(named(['"1"', '"2"', '"4"', '"7"', '"8"']), sep=" "),
    "write.table with text names": text(named(['"Fiat 128"', "b", "c", "d", "e"]), sep=" "),
    "write.table and trailing separators": text(named("12345"), end=",\n"),
    "write.csv": text(named("abcde", ['""'])),
    "write.csv2": text(named("12345", ['""']), sep=";", cell=comma),
    "pandas index": text(named("40213", [""])),
    "pandas index saved twice": text(named("01234", ["Unnamed: 0"])),
    "pandas index of joined tables": text(named("01201", [""])),
    "two pandas indexes": text(
        [[i, *row] for i, row in zip(["", *"01234"], named("01010", ["Unnamed: 0"]), strict=True)]
    ),
    "preamble": PREAMBLE + text(),
    "preamble and a label before the names": PREAMBLE + "Data:   " + text(sep="   "),
    "long preamble": "# a remark\n" * 300 + text(ROWS, sep="\t"),
    "arff": ARFF + text(DATA, end="\n% a comment\n"),
    "arff with tabs": (ARFF + text(DATA, sep="\t", end="\r\n")).encode("utf-16"),
    "sparse arff": ARFF + text(SPARSE),
    **{
        f"flag {flag!r}": text([HEADER, DATA[0], *([f"{v}{flag}" for v in row] for row in DATA[1:])])
        for flag in (" b", " ep", " E", "*", " **", "†", "[1]", " [x]", " (p)", "ᵃ", " ¹")
    },
    "flags after the only decimal commas": text(
        sep=";", cell=lambda v: comma(v) + " p" if v % 1 else f"{v:g}"
    ),
    "xlsx flag": workbook(data=with_cell("34 e")),
    "xlsx": workbook(data=ROWS),
    "xlsx title and offset": workbook(data=[["Results"], [], *([None, *row] for row in ROWS)]),
    "xlsx blank row": workbook(data=[*ROWS[:3], [], *ROWS[3:]]),
    "xlsx row names": workbook(data=named(range(5), [None])),
    "xlsx numbers as text": workbook(data=as_text(" {} ".format)),
    "xlsx decimal commas": workbook(data=as_text(lambda v: comma(v, "."))),
    "xlsx one decimal comma among real numbers": workbook(data=with_cell("171,1", column=0)),
    "xlsx notes around": workbook(notes=[["y", "the outcome"], ["age", "years"]], data=ROWS, empty=[]),
    "xlsx wrong dimensions": rezipped(workbook(data=ROWS), lambda xml: xml.replace(b"A1:D6", b"A1:B2")),
}


@pytest.mark.parametrize("kind", SAME)
def test_a_resaving_gives_the_clean_result(read, kind):
    assert_clean(read(SAME[kind]))


@pytest.mark.parametrize("kind", SAME)
def test_reading_in_batches_changes_nothing(read, kind, monkeypatch):
    monkeypatch.setattr(_layout, "_ROWS_AT_ONCE", 2)
    assert_clean(read(SAME[kind]))


@pytest.mark.parametrize(
    ("kind", "note"),
    [
        ("title", "header is row 3"),
        ("write.csv", "row names"),
        ("pandas index of joined tables", "row names"),
        ("xlsx flag", "'age', as in '34 e'"),
        ("write.table", "row names"),
        ("decimal commas", "decimal mark is ','"),
        ("xlsx notes around", "sheet 'data'"),
    ],
)
def test_what_is_left_out_or_converted_is_noted(read, kind, note):
    (only,) = read(SAME[kind]).notes
    assert note in only


def test_a_clean_file_has_no_notes_and_rows_keep_their_numbers(read):
    assert read(text()).notes == ()
    assert read(text(end="\n\n")).rows.tolist() == [3, 5, 7, 9, 11]


ALL, NOT_FIRST = slice(None), slice(1, None)
DROP = {"missing": "drop"}
UNITS = [HEADER, ["cm", "years", "1/s", "-"], *DATA]
REMARKS = with_column("remark", ["ok", "ok", "", "late", "ok"])
TOTAL = [*ROWS, list(np.sum(DATA, axis=0).tolist())]
# The content, what the refusal must say, the options that settle it, and the rows that are then read.
SETTLED = {
    **{
        f"missing {gap!r}": (text(with_cell(gap)), "row 2, column 'age'", DROP, NOT_FIRST)
        for gap in ("", "NA", "NaN", "n/a", ".", "?", "inf", "-Infinity", "1e999", "#DIV/0!", ":", "..")
    },
    "xlsx empty cell": (workbook(data=with_cell(None)), "row 2, column 'age' is empty", DROP, NOT_FIRST),
    "xlsx error": (workbook(data=with_cell("#N/A")), "row 2, column 'age' has '#N/A'", DROP, NOT_FIRST),
    "xlsx unsaved formula": (workbook(data=with_cell("=1+1")), "row 2, column 'age'", DROP, NOT_FIRST),
    "missing target": (text(with_cell("", column=3)), "row 2, column 'y'", DROP, NOT_FIRST),
    "short row": (text([HEADER, DATA[0][:2], *DATA[1:]]), "the header: row 2", {"skip_rows": [2]}, NOT_FIRST),
    **{
        f"stray {cell!r}": (
            text(with_cell(cell)),
            f"row 2, column 'age' has '{cell}'",
            DROP | {"missing_values": [cell]},
            NOT_FIRST,
        )
        for cell in ("about 34", "<5", "1_000", "10²", "0x1F", "3 4", "1-2", "(34)", "34-", "34%", "e")
    },
    "cp1252": (text().encode("cp1252"), "'Größe' with encoding=\"cp1252\"", {"encoding": "cp1252"}, ALL),
    "mac": (
        text().encode("mac_roman"),
        "'Größe' with encoding=\"mac_roman\"",
        {"encoding": "mac_roman"},
        ALL,
    ),
    "units row": (text(UNITS), "skip_rows=[2]", {"skip_rows": [2]}, ALL),
    "xlsx units row": (workbook(data=UNITS), "skip_rows=[2]", {"skip_rows": 2}, ALL),
    "footnote": (text() + "\nSource: a survey\n", "skip_rows=[8]", {"skip_rows": [8]}, ALL),
    "repeated header": (text([*ROWS[:3], HEADER, *ROWS[3:]]), "skip_rows=[4]", {"skip_rows": [4]}, ALL),
    "totals": (text(TOTAL), "skip_rows=[7]", {"skip_rows": [7]}, ALL),
    "means": (text([*named("abcde", [""]), ["Mean", 1, 2, 3, 4]]), "skip_rows=[7]", {"skip_rows": [7]}, ALL),
    "quotation in a preamble": (
        '"A title\nof two lines"; 1982\n' + text(),
        "row 1 opens",
        {"skip_rows": [1]},
        ALL,
    ),
    "open quotation": (text(with_cell('"34')), "row 2 opens", {"skip_rows": [2]}, NOT_FIRST),
    "long row": (text(with_cell("34,5")), "row 2 has 5 cells", {"skip_rows": [2]}, NOT_FIRST),
    "data above the header": (text([DATA[0], *ROWS]), "row 1 looks like data", {"header_row": 2}, ALL),
    "text column": (text(REMARKS), "row 2, column 'remark' has 'ok'", {"text": "drop"}, ALL),
    "text column by name": (workbook(data=REMARKS), "column 'remark'", {"drop": "REMARK"}, ALL),
    "units in cells": (text(with_column("dose", ["5 mg"] * 5)), "remove the unit", {"drop": ["dose"]}, ALL),
    "dates": (
        workbook(data=with_column("day", [datetime.date(2024, 1, 2)] * 5)),
        "'day'",
        {"text": "drop"},
        ALL,
    ),
    "booleans": (workbook(data=with_column("ill", [True] * 5)), "'ill' has 'True'", {"text": "drop"}, ALL),
    "empty column": (text(with_column("z", [""] * 5)), "missing in column 'z'", {"drop": ["z"]}, ALL),
    "unnamed column": (text(with_column("", "12345")), "column 5 has values", {"drop": ["column 5"]}, ALL),
    "duplicate name": (
        text(with_column("age", "12345")),
        "(row 1), columns 2 and 5",
        {"drop": "age (2)"},
        ALL,
    ),
    "row names out of order": (text(named("31524")), "the header has 4", {"row_names": True}, ALL),
    "write.table through a spreadsheet": (workbook(data=named("12345")), "no name", {"row_names": True}, ALL),
    "unnamed measurements": (text(named([0.5, 1.5, 2, 3, 4], [""])), "column 1", {"drop": "column 1"}, ALL),
    "two sheets": (workbook(old=ROWS[:3], new=ROWS), "'old', 'new'", {"sheet": "New"}, ALL),
    "another separator": (text(sep=":"), "no column 'y'", {"separator": ":"}, ALL),
}


@pytest.mark.parametrize("kind", SETTLED)
def test_a_refusal_names_the_place_and_the_option_that_settles_it(read, kind):
    content, message, options, rows = SETTLED[kind]
    with pytest.raises(ValueError, match=re.escape(message)) as refusal:
        read(content)
    assert all(option in str(refusal.value) for option in options)
    if kind not in ("row names out of order", "another separator"):  # these have no safe guess
        assert len(eval(str(refusal.value).splitlines()[-1]).q) >= 2
    table = read(content, **options)
    assert_clean(table, rows)
    assert table.notes or options.keys() <= {"encoding", "sheet", "separator"}


REFUSED = {
    "empty": (b"", "is empty"),
    "blank": (" \n,,\n", "is empty"),
    "empty workbook": (workbook(data=[]), "is empty"),
    "header only": (text([HEADER]), "no rows of data"),
    "target only": ("y\n1\n2\n", "no column of numbers beside the target"),
    "no target": (text().replace("y", "yy"), "did you mean 'yy'?); the columns are 'Größe', 'age'"),
    "no header": (text(DATA), "header_row=0"),
    "text target": ("x,y\n1,a\n2,b\n", "target must hold numbers"),
    "empty target": ("x,y\n1,\n2,\n", "target has no values"),
    "two decimal marks": ("x;y\n1,5;2.5\n", "point ('2.5' in row 2, column 'y') and a decimal comma ('1,5'"),
    "likely two decimal marks": ('x,y\n"1,5",2.125\n', "both a decimal point"),
    "bare decimal commas": (text(cell=comma), "row 2 has 7 cells"),
    "bare name with a space": (text(sep=" ").replace("age", "mean age"), "header has 5 names"),
    "ambiguous decimal mark": ("x;y\n1.234;5\n2.500;6\n", "is ambiguous"),
    "tabs and blanks": ("g\ty\ta  b  c\n7  1\t2.5\t3\t9\n8  2\t1.5\t5\t4\n", 'separator="space"'),
    "an index and no target": (",x\n0,1\n1,2\n2,4\n", "the columns are 'x'"),
    "cut arff": (ARFF[:-6], "no line '@data'"),
    "arff without a type": (ARFF.replace("\tREAL", "", 1), "row 4 of this ARFF file"),
    "relational arff": (ARFF.replace("REAL", "relational"), "row 4 declares a relational"),
    "sparse arff with too many columns": (ARFF + "{4 1}", "row 9 has '4 1'"),
    "arff without the target": (ARFF.replace("'y'", "yy") + text(DATA), "did you mean 'yy'"),
    "awkward strays": (text(with_cell('"-[it\'s, no]"')), "text among numbers"),
    "bracketed strays": (text(with_cell("[x]")), "text among numbers"),
    "preamble and no target": (PREAMBLE + text(sep=" ").replace("y", "z"), "columns are 'Größe', 'age'"),
    "preamble and no header": (PREAMBLE + text(DATA, sep=" "), "row 6 looks like data"),
    "accountants' negatives": (text(with_cell("(34)")), "leading minus sign"),
    "mixed encodings": (b"\xef\xbb\xbfx,y\n1,2\n\xe9,3\n", "row 3 is not valid utf-8"),
    "cut UTF-16": (text().encode("utf-16")[:-1], "not valid utf-16"),
    "binary": (bytes(range(256)), "not text"),
    "cut gzip": (gzip.compress(text().encode())[:-20], "damaged"),
    "xls": (b"\xd0\xcf\x11\xe0" + bytes(100), "old .xls"),
    "cut workbook": (workbook(data=ROWS)[:900], "damaged"),
    "cut sheet": (rezipped(workbook(data=ROWS), lambda xml: xml[:-200]), "damaged"),
}


@pytest.mark.parametrize("kind", REFUSED)
def test_a_faulty_file_is_refused_with_its_cause(read, kind):
    content, message = REFUSED[kind]
    with pytest.raises(ValueError, match=r"(?s)^table\.csv: .*" + re.escape(message)):
        read(content)


def suggested(path, target="y"):
    """Have the notebook's reader refuse a file. Returns what its command then reads, if it gives one."""
    with pytest.raises(ValueError) as refusal:
        load(str(path), target, text="auto", missing="fill")
    if "this works" not in str(refusal.value):
        return None
    program, *words = shlex.split(str(refusal.value).splitlines()[-1])
    arguments = _cli._parse(words)
    assert (program, arguments.command) == ("nlip", "run")
    notebook = _notebooks.find(arguments.notebook)
    values = notebook.defaults | notebook.values(arguments.parameters)
    return load(
        values["data"], values["target"], **{name: values[name] for name in read_table.__kwdefaults__}
    )


posix_shell = pytest.mark.skipif(sys.platform == "win32", reason="the command is split as a POSIX shell does")


@posix_shell
def test_every_suggested_command_works(tmp_path):
    path, commands = tmp_path / "it's $HOME; a.csv", 0
    for content, *_ in [*SETTLED.values(), *REFUSED.values()]:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        try:
            read_table(path, "y", text="auto", missing="fill")
        except ValueError as refusal:
            table = suggested(path)
            assert (table is not None) == ("this works" in str(refusal))
            if table is not None:
                called = eval(str(refusal).splitlines()[-1])
                assert (table.names, table.notes) == (called.names, called.notes)
                np.testing.assert_array_equal(table.A, called.A)
                commands += 1
    assert commands >= 33


@posix_shell
@pytest.mark.parametrize("before", ["", "Fuel use of cars\nas measured in the city and on the road\n"])
@pytest.mark.parametrize("name", ['\t"ford torino"', '  "ford, torino"', " 'amc rebel sst'"])
@pytest.mark.parametrize(("target", "q"), [("mpg", [130, 150, 140, 90]), ("column 1", [18, 15, 17, 24])])
def test_blank_separated_rows_with_a_quoted_name_and_no_header(tmp_path, before, name, target, q):
    rows = [
        "18.0   8  307.0  130.0",
        "15.0   8      ?  150.0",
        "17.0   6  302.0  140.0",
        "24.0  4  113.0  90.0",
    ]
    (tmp_path / "cars").write_text(before + "".join(f"{row}{name}\n" for row in rows))
    assert suggested(tmp_path / "cars", target).q.tolist() == q


@pytest.mark.parametrize("labels", ["aabbc", [0.5, 1.5, 2, 3, 4]])
def test_the_advice_never_makes_an_index_a_predictor(read, labels):
    with pytest.raises(ValueError, match=r"row_names=True\)$") as refusal:
        read(text(named(labels, [""])))
    assert_clean(eval(str(refusal.value).splitlines()[-1]))


def test_an_index_can_still_be_dropped_by_its_name(read):
    assert_clean(read(SAME["pandas index of joined tables"], drop="column 1"))


def test_a_level_that_is_spelt_like_the_target_is_no_header(read):
    assert read(",g,y\n0,n,\n1,y,3\n2,n,4\n", text="auto", missing="drop").q.tolist() == [3, 4]


def test_arff_keeps_its_categories_strings_and_row_numbers(read):
    content = r"""@relation r
        @attribute "plant no." {1, 2, 3}
        @attribute soil {'wet, cold', 'it\'s dry'}
        @attribute y {0,1}
        @data
        1, "wet, cold", 0
        3, 'it\'s dry', 1
        {0 2, 1 'it\'s dry'}
        {2 1}
        ?, ?, ?"""
    table = read(content, text="auto", missing="fill")
    assert table.names == ("plant no.=1", "plant no.=3", "plant no.=2", "soil=it's dry")
    assert table.A.tolist() == [[1, 0, 0, 0], [0, 1, 0, 1], [0, 0, 1, 1], [1, 0, 0, 0]]
    assert (table.q.tolist(), table.rows.tolist()) == ([0, 1, 0, 1], [6, 7, 8, 9])
    assert "declares categories" in " ".join(read(content, "plant no.", text="auto", missing="fill").notes)


@pytest.mark.parametrize(
    ("content", "point", "comma"),
    [
        ("x;y\n1.234;5\n2.500;6\n", [1.234, 2.5], [1234, 2500]),
        ("x\ty\n1,234\t5\n2,500\t6\n", [1234, 2500], [1.234, 2.5]),
        ("x;y\n1.234 b;5\n12;6\n", [1.234, 12], [1234, 12]),
        ('x,y\n"1,234",5\n12,6\n', [1234, 12], [1.234, 12]),
        (workbook(data=[["x", "y"], ["1,234", 5.5], [2.125, 6]]), [1234, 2.125], [1.234, 2.125]),
    ],
    ids=["points", "commas", "flagged", "quoted", "xlsx"],
)
def test_an_ambiguous_decimal_mark_is_not_guessed(read, content, point, comma):
    with pytest.raises(ValueError, match=r"in row 2, column 'x' is ambiguous.*decimal="):
        read(content)
    assert read(content, decimal=".").A[:, 0].tolist() == point
    assert read(content, decimal=",").A[:, 0].tolist() == comma


def test_another_cell_can_settle_the_decimal_mark(read):
    table = read('x,y\n"1,234",5.5\n')
    assert table.A.tolist() == [[1234]]
    assert "as '5.5' in row 2, column 'y' shows" in table.notes[0]


def test_a_point_between_commas_is_a_decimal_point(read):
    assert read("x,y\n1.234,5\n2.500,6\n").A[:, 0].tolist() == [1.234, 2.5]


def test_floats_survive_to_the_last_bit(read):
    rng = np.random.default_rng(0)
    values = rng.standard_normal((50, 4)) * 10.0 ** rng.integers(-300, 300, (50, 4))
    table = read(text([HEADER, *values.tolist()]))
    np.testing.assert_array_equal(np.column_stack([table.A, table.q]), values)


def test_a_code_page_matters_only_for_text_that_is_kept(read):
    content = "Étude\nx,town,y\n1,Zürich,2\n3,Bern,4\n5,Bern,7\n".encode("cp1252")
    assert read(content, text="drop").q.tolist() == [2, 4, 7]
    with pytest.raises(ValueError, match="Row 3 has 'Zürich' with"):
        read(content, text="encode")
    assert read(content, text="encode", encoding="cp1252").names == ("x", "town=Zürich")


@pytest.mark.parametrize(("name", "page"), [("рост", "cp1251"), ("身長", "cp932"), ("długość", "cp1250")])
def test_other_code_pages_are_offered(read, name, page):
    content = f"{name};y\n1;2\n".encode(page)
    with pytest.raises(ValueError, match=f"'{name}' with encoding=\"{page}\""):
        read(content)
    assert read(content, encoding=page).names == (name,)


def test_a_byte_order_mark_outranks_the_option_and_is_not_needed(read):
    assert_clean(read(SAME["utf-16"], encoding="cp1252"))
    assert_clean(read(SAME["utf-16-be"], encoding="UTF16"))
    with pytest.raises(ValueError, match="row 1 is not valid utf-8: pass another encoding"):
        read(text().encode("cp1252"), encoding="utf8")


def test_the_target_is_found_whatever_its_letter_case(read):
    assert read(text(), " GRÖSSE ").target == "Größe"
    assert read("ab,AB\n1,2\n", "AB").q.tolist() == [2]
    with pytest.raises(ValueError, match="fits 'ab', 'AB'"):
        read("ab,AB\n1,2\n", "Ab")


def test_names_may_hold_separators_line_breaks_and_numbers(read):
    table = read('weight, kg;"dose\n(mg)";2020;y\n1,5;2;3;4\n')
    assert table.names == ("weight, kg", "dose (mg)", "2020")
    assert table.A.tolist() == [[1.5, 2, 3]]
    assert read(workbook(data=[[400, 410.5, "y"], [1, 2, 3]])).names == ("400", "410.5")


def test_numbers_as_names_and_no_names_must_be_declared(read):
    with pytest.raises(ValueError, match="header_row=1"):
        read("1,2\n3,4\n", "2")
    assert read("1,2\n3,4\n", "2", header_row=1).q.tolist() == [4]
    table = read("1,2\n3,4\n", "column 2", header_row=0)
    assert (table.names, table.q.tolist()) == (("column 1",), [2, 4])


def test_rows_joined_by_stray_quotation_marks_are_noted(read):
    table = read('x,y,remark\n1,2,"\n3,4,"\n5,7,ok\n', drop="remark")
    assert table.rows.tolist() == [2, 4]
    assert any("Lines 2 to 3 are one row" in note for note in table.notes)


def test_rename_keeps_every_column(read):
    table = read("a,a,a (2),,y\n1,2,3,4,5\n", rename=True)
    assert table.names == ("a", "a (2)'", "a (2)", "column 4")
    assert table.A.tolist() == [[1, 2, 3, 4]]


def test_row_names_can_be_kept_as_a_variable(read):
    assert read(SAME["pandas index"], row_names=False, rename=True).A[:, 0].tolist() == [4, 0, 2, 1, 3]


def test_categories_become_indicators(read):
    table = read("g,y\nb,1\na,2\nc,3\nNA,4\nb,5\nz,\n", text="encode", missing="drop")
    assert table.names == ("g=b", "g=c")
    assert table.A.tolist() == [[1, 0], [0, 0], [0, 1], [1, 0]]
    assert table.rows.tolist() == [2, 3, 4, 6]
    with pytest.raises(ValueError, match=r"drop=\['id'\]"):
        read(text(with_column("id", "abcde")), text="encode")


@pytest.mark.parametrize("save", [text, lambda rows: workbook(data=rows)])
@pytest.mark.parametrize("code", [-999, "-999.0"])
def test_a_numeric_code_for_missing_values(read, save, code):
    assert_clean(read(save(with_cell(-999)), missing_values=[code], missing="drop"), NOT_FIRST)


def test_all_faults_are_told_at_once(read):
    with pytest.raises(ValueError, match=r"(?s)columns of text.*missing or infinite"):
        read("g,x,y\na,,1\nb,2,3\n")


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_CELLS", "MAX_ROWS", "MAX_COLUMNS"])
@pytest.mark.parametrize("kind", ["clean", "spaces", "xlsx"])
def test_size_limits(read, monkeypatch, limit, kind):
    monkeypatch.setattr(_rows, limit, 3)
    with pytest.raises(ValueError, match="the limit of"):
        read(SAME[kind])


@pytest.mark.parametrize("packed", [SAME["xlsx"], gzip.compress(text().encode() * 50)], ids=["xlsx", "gzip"])
def test_a_file_is_measured_unpacked(read, monkeypatch, packed):
    monkeypatch.setattr(_rows, "MAX_BYTES", len(packed))
    with pytest.raises(ValueError, match="unpacked"):
        read(packed)


def test_paths(tmp_path, monkeypatch):
    (folder := tmp_path / "données (2)").mkdir()
    (folder / "T.XLSX").write_bytes(SAME["xlsx"])
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(folder))
    monkeypatch.setenv("USERPROFILE", str(folder))
    assert_clean(read_table("données (2)/T.XLSX", "y"))
    assert_clean(read_table("~/T.XLSX", "y"))
    with pytest.raises(FileNotFoundError, match=re.escape(str(tmp_path / "T.XLSX"))):
        read_table("T.XLSX", "y")
    with pytest.raises(ValueError, match="folder"):
        read_table(folder, "y")


@pytest.mark.parametrize(
    "option",
    [
        {"target": 3},
        {"target": ""},
        {"text": "keep"},
        {"missing": "mean"},
        {"decimal": ";"},
        {"separator": "ab"},
        {"encoding": "ansi-x"},
        {"encoding": "base64"},
        {"header_row": -1},
        {"header_row": 99},
        {"skip_rows": [0]},
        {"row_names": "yes"},
        {"rename": 1},
        {"sheet": "data"},
        {"drop": ["nothing"]},
        {"drop": ["y"]},
    ],
    ids=str,
)
def test_a_bad_option_is_named(read, option):
    with pytest.raises((TypeError, ValueError), match=next(iter(option))):
        read(text(), **option)
