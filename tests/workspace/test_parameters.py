import nbformat
import pytest

from nlip.workspace._cli import main
from nlip.workspace._errors import ParameterError
from nlip.workspace._notebooks import bundled, find
from nlip.workspace._parameters import read_parameters

CELL = """
count = 1  # a second = hides nothing
rate = 0.5
on = True
name = "x"
rates = [1, 0.5]
names: list[str] = []
limit: float | None = None
"""


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("count", "1e3", 1000),
        ("rate", "1/2", 0.5),
        ("rate", "-1e-3", -0.001),
        ("rate", "2", 2.0),
        ("on", "false", False),
        ("name", "007", "007"),
        ("name", "none", "none"),
        ("rates", "[1, 2]", [1.0, 2.0]),
        ("rates", "3", [3.0]),
        ("names", "['a, b', 'c']", ["a, b", "c"]),
        ("names", "", []),
        ("limit", "None", None),
        ("limit", "inf", float("inf")),
    ],
)
def test_text_becomes_the_parameters_kind(name, text, value):
    assert repr(read_parameters(CELL)[name].convert(text)) == repr(value)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-p", "rat", "1"], "Did you mean 'rate'"),
        (["-p", "count", "1.5"], "a whole number"),
        (["-p", "rate", "nan"], "a number"),
        (["-p", "rate", "1/0"], "a number"),
        (["-p", "rate", "0,5"], "a number"),
        (["-p", "on", "maybe"], "true or false"),
        (["-p", "rates", "1,x"], "a list"),
        (["-p", "rates", "[]"], "a list"),
    ],
)
def test_refused_before_anything_runs_with_the_valid_names(notebook, tmp_path, capsys, arguments, message):
    assert main(["run", str(notebook(CELL)), *arguments, "--out", str(tmp_path / "out")]) == 2
    error = capsys.readouterr().err
    assert message in error and "limit = None" in error
    assert not (tmp_path / "out").exists()


def test_other_refusals(notebook, tmp_path, capsys):
    (tmp_path / "text.ipynb").write_text("hello")
    for arguments, message in [
        (["prostat"], "Did you mean 'prostate'"),
        ([tmp_path / "text.ipynb"], "not a Jupyter notebook"),
        ([notebook("a = 1\nb = 2 * a", name="stale")], "b = 2 * a"),
        ([notebook('f: InputFile = ""', name="file"), "-p", "f", tmp_path / "absent"], "there is no file"),
        (["prostate", "-p", "p", "1", "-p", "p", "1"], "given twice"),
        (["prostate", "--out", tmp_path / "text.ipynb" / "below"], "not a folder"),
    ]:
        assert main(["run", *map(str, arguments)]) == 2
        assert message in capsys.readouterr().err


def start(notebook, **values):
    """Run a bundled notebook as far as the first cell that checks its parameters."""
    variables = {}
    for cell in nbformat.reads(notebook.text, 4).cells:
        if cell.cell_type == "code":
            exec(cell.source, variables)
            variables |= values if "parameters" in cell.metadata.get("tags", []) else {}
            if "require(" in cell.source:
                return


# your_data leaves most of its parameters to the functions that take them under the same names.
CHECKED = [n for n in bundled() if "require(" in n.text and n.short_name != "your_data"]


@pytest.mark.parametrize("notebook", CHECKED, ids=lambda n: n.name)
def test_a_bundled_notebook_refuses_a_negative_number_at_once_and_by_name(notebook):
    for name, parameter in notebook.parameters.items():
        if parameter.kind in ("int", "float"):
            with pytest.raises(ParameterError, match=rf"got .*\b{name} = \[?-1"):
                start(notebook, **{name: [-1] if parameter.is_list else -1})


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [("phase_transition", {"n": 50}, "n = 50"), ("boxes", {"price": 0.0}, "price = 0.0")],
)
def test_parameters_that_cannot_work_are_refused(name, values, message):
    with pytest.raises(ParameterError, match=message):
        start(find(name), **values)


@pytest.mark.parametrize("title", ["# ", "# My own "])
def test_an_edited_copy_is_judged_as_with_p(tmp_path, title):
    node = nbformat.reads(find("prostate").text, 4)
    node.cells[0].source = node.cells[0].source.replace("# ", title, 1)
    (cell,) = (cell for cell in node.cells if "parameters" in cell.metadata.get("tags", []))
    cell.source = cell.source.replace('scale_on = "all"', 'scale_on = "train"').replace("7.74", "8")
    nbformat.write(node, tmp_path / "copy.ipynb")
    copy = find(str(tmp_path / "copy.ipynb"))
    assert copy.original == find("prostate").defaults and copy.defaults["scale_on"] == "train"
    assert copy.values([("lam", "0.5")]) == {"lam": 0.5}
    if title == "# ":
        assert main(["run", str(tmp_path / "copy.ipynb"), "--out", str(tmp_path / "out")]) == 0
        page = (tmp_path / "out" / "report.html").read_text("utf-8")
        assert "Not the default parameters:</b> lam = 8, scale_on = &#x27;train&#x27;." in page


def test_an_executed_notebook_keeps_its_parameters(notebook, tmp_path, capsys):
    path = notebook(CELL, "from nlip.workspace import record; record.check('unchanged', count == 1)")
    given = ["-p", "count", "2", "-p", "limit", "-inf", "-p", "name", 'a "b"\n', "-p", "rates", "inf,2"]
    kept = {"count": 2, "limit": -float("inf"), "name": 'a "b"\n', "rates": [float("inf"), 2.0]}
    assert main(["run", str(path), *given, "--out", str(tmp_path / "first")]) == 0
    executed = str(tmp_path / "first" / "notebooks" / "mine.ipynb")
    assert main(["run", executed, "-p", "rate", "3", "--out", str(tmp_path / "second")]) == 0
    assert "Kept from the notebook's earlier run: count = 2, limit = -inf" in capsys.readouterr().out
    assert find(str(tmp_path / "second" / "notebooks" / "mine.ipynb")).kept == kept | {"rate": 3.0}
