"""The report of a user's own notebook shows what Jupyter shows, or names what it leaves out."""

import base64
import io
import json

import nbformat
import pytest
from bs4 import BeautifulSoup
from matplotlib.image import imsave
from nbformat.v4 import new_code_cell, new_markdown_cell, new_raw_cell

from nlip.workspace._cli import main
from nlip.workspace._markdown import Prose
from nlip.workspace._outputs import output_html

CODE = r"""
import sys, warnings
import matplotlib.pyplot as plt, pandas, sympy
from IPython.display import HTML, SVG, Javascript, Markdown, Math, display
from paper_checks import decide

plt.plot([1, 3, 2]); plt.show()
display(Markdown("**bold output**"), HTML("<table><tr><td>a cell</td></tr></table>"), Math("x^{77}"))
display(SVG('<svg xmlns="http://www.w3.org/2000/svg"><circle r="5"/></svg>'), Javascript("alert(1)"))
display(pandas.DataFrame({"<i>name</i>": ["$5 <script>$"]}))
for share in (10, 50, 100):
    print(f"\r{share}% done", end="", flush=True)
print("\n\x1b[31mred text\x1b[0m")
warnings.warn("a warning")
x = sympy.Symbol("x")
decide(x**2 + 169 >= 26 * x, {x: sympy.S.Reals})
"""


def picture():
    imsave(buffer := io.BytesIO(), [[0, 1]], format="png")
    return buffer.getvalue()


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    (folder / "my plot.png").write_bytes(picture())
    pasted = {"pasted.png": {"image/png": base64.b64encode(picture()).decode()}}
    cells = [
        new_markdown_cell("# The title\n![pasted](attachment:pasted.png)", attachments=pasted),
        new_markdown_cell('![file](my%20plot.png) <img src="my plot.png" alt="tag"> <!-- private -->'),
        new_raw_cell("<raw>"),
        new_code_cell(CODE),
        new_code_cell("1 / 0", metadata={"tags": ["raises-exception"]}),
    ]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), folder / "own.ipynb")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MPLBACKEND", "Agg")
        assert main(["run", str(folder / "own.ipynb"), "--out", str(folder / "out")]) == 0
    return BeautifulSoup((folder / "out" / "report.html").read_bytes(), "html.parser").section


def test_every_picture_is_embedded(page):
    pasted, file, tag, plot, drawing = (image["src"] for image in page.find_all("img"))
    assert pasted == file == tag == "data:image/png;base64," + base64.b64encode(picture()).decode()
    assert base64.b64decode(plot.partition(",")[2]).startswith(b"\x89PNG")
    assert b"<circle" in base64.b64decode(drawing.removeprefix("data:image/svg+xml;base64,"))


def test_displayed_text_tables_and_formulas_are_shown(page):
    assert page.strong.text == "bold output" and page.td.text == "a cell"
    power, *verdict = page.find_all("math")
    assert power.msup.mn.text == "77" and "169" in "".join(each.text for each in verdict)
    assert "private" not in str(page) and "The title" not in page.text


def test_the_text_of_a_table_stays_text(page):
    assert "<i>name</i>" in page.text and "$5 <script>$" in page.text
    assert not page.find("script") and not page.find("i")


def test_printed_text_is_clean_and_warnings_and_errors_are_shown(page):
    raw, printed, warning, error = (block.text for block in page.find_all("pre"))
    assert (raw, printed) == ("<raw>", "100% done\nred text")
    assert "UserWarning: a warning" in warning and "ZeroDivisionError" in error and "\x1b" not in error
    assert [note.text for note in page.select(".left-out")] == ["Left out: a script."]


def converted(text):
    return BeautifulSoup(Prose("id", 1, {}).markdown(text), "html.parser")


@pytest.mark.parametrize("name", ["align", "align*", "aligned", "eqnarray", "gather"])
@pytest.mark.parametrize("around", ["", "$$"])
def test_lines_of_equations_become_rows(name, around):
    body = r"a = b \label{first} \\ c = d \nonumber".replace("=", "=" if name == "gather" else "&=")
    rows = converted(f"{around}\n\\begin{{{name}}} {body} \\end{{{name}}}\n{around}").find_all("mtr")
    assert [row.text for row in rows] == ["a=b", "c=d"]


def test_an_operator_that_the_converter_lacks_is_typeset():
    assert converted(r"$\arg\min_x f$").math.text == "argminxf"


def test_macros_hold_in_later_formulas_and_prices_are_no_formula():
    soup = converted("$\\newcommand{\\R}{\\mathbb{R}}$\n\n$x \\in \\R$\n\nCosts $5 and $10.")
    assert soup.find_all("math")[-1].text == "x∈ℝ" and "Costs $5 and $10." in soup.text


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("![a](https://example.org/a.png)", "a picture from the web, https://example.org/a.png"),
        ("![a](absent.png)", "the picture absent.png, which was not found"),
        ('<iframe src="a.html"></iframe>', "an embedded page"),
        ("<video src='a.mp4'></video>", "a video"),
    ],
)
def test_what_a_page_cannot_hold_is_named(text, note):
    assert converted(text).text.strip() == f"Left out: {note}."


@pytest.mark.parametrize(
    "text",
    [
        r"$\text{<img src=x>}$",
        r"$\href{javascript:x}{a}$",
        r"$\frac{<img$",
        "[a](javascript:x)",
        '<a href="data:text/html,x" onclick="x">a</a>',
        '## <b onmouseover="x" style="background: url(x)">a</b>',
        '<link rel="stylesheet" href="x"><meta http-equiv="refresh" content="0"></section>',
    ],
)
def test_nothing_in_the_prose_acts_or_asks_for_a_file(text):
    prose = Prose("id", 1, {})
    html = prose.markdown(text) + "".join(heading for _, heading in prose.headings)
    tags = BeautifulSoup(html, "html.parser").find_all()
    assert {tag.name for tag in tags}.isdisjoint({"img", "a", "link", "meta"}) and "</section" not in html
    assert {name for tag in tags for name in tag.attrs if tag[name]} <= {"id", "display"}


@pytest.mark.parametrize(
    ("data", "shown"),
    [
        (
            {"application/vnd.jupyter.widget-view+json": {}, "text/plain": "IntSlider(value=0)"},
            "IntSlider(value=0)Left out: an interactive widget.",
        ),
        (
            {"text/html": "<div>Loading</div><script>x</script>", "text/plain": "Lasso()"},
            "Lasso()Left out: the interactive form of this output.",
        ),
        ({"application/x-own": {}}, "Left out: data of type application/x-own."),
        ({"text/plain": "x" * 100_003}, "x" * 100_000 + "Left out: 3 more characters."),
    ],
    ids=["widget", "script", "unknown", "long"],
)
def test_an_output_that_needs_jupyter_is_named(data, shown):
    html = output_html({"output_type": "display_data", "data": data, "metadata": {}}, Prose("id", 1, {}))
    assert BeautifulSoup(html, "html.parser").text == shown


def test_a_notebook_in_an_old_format_runs(tmp_path):
    cell = {"cell_type": "code", "input": "print(6 * 7)", "language": "python", "outputs": []}
    old = {"nbformat": 2, "metadata": {}, "worksheets": [{"cells": [cell]}]}
    (tmp_path / "old.ipynb").write_text(json.dumps(old))
    assert main(["run", str(tmp_path / "old.ipynb"), "--out", str(tmp_path / "out")]) == 0
    assert b">42</pre>" in (tmp_path / "out" / "report.html").read_bytes()


def test_a_file_beside_the_notebook_that_is_not_found_is_explained(notebook, tmp_path, capsys):
    assert main(["run", str(notebook("", "open('beside.csv')")), "--out", str(tmp_path / "out")]) == 1
    assert f"Jupyter would run it in {tmp_path}" in capsys.readouterr().err
