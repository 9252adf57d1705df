"""The report, as text and in a browser."""

import json
import os
import re
import shutil
import subprocess
import threading
from functools import partial
from html import unescape
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

from nlip.workspace import record
from nlip.workspace._cli import main

PROOF = Path(__file__).parents[2] / "docs" / "gradient-descent.toml"
# Chrome comes first: on GitHub's Ubuntu runners only it may use its sandbox, and Chromium does not start.
BROWSER = shutil.which("google-chrome") or shutil.which("chromium") or shutil.which("chromium-browser")
PROSE = r"""# A <b>title</b>

We minimise $\|Ax - q\|^2$ for $0 < p < 1$. See [elsewhere](other.ipynb), and ![a picture](a.png).

$$\min_{x \ge 0}\ \frac{1}{2} \|Ax - q\|^2 + \lambda \sum_{i=1}^{n} \varphi(x_i^p) + a + b + c + d \tag{1}$$

## First part

<script src="b.js"></script>"""
CODE = f"""
from nlip.workspace import plots, record
from paper_checks import Proof

proof = Proof({str(PROOF)!r})
print("printed first")
record.table("Wide", [f"column {{j}}" for j in range(20)], [range(20)],
             evidence=["step-" + proof.rows[-1].id])
record.number_claim("Table 9", "theirs", 1, k, "1%", why="Canned.", because=False)
record.number_claim("Theorem 9", "in our runs", 1, k, "1%", origin="ours", evidence="absent")
record.number_claim("Table 8", "cut short", 1, k, "1%", untested="It was cut short.")
record.finding("Borne out.", True, headline=True)
record.finding("Not borne out.", False, headline=True)
record.note("Mind <this>.")
fig, ax = plots.subplots()
plots.show(fig, "picture", "A caption.")
record.appendix("Proofs", proof.page(fragment=True))
"""
# Shows the report in a frame of each width, with everything unfolded, and writes down what it finds.
PROBE = """<body><pre id="found"></pre><script>
const found = {};
function probe(frame) {
  const page = frame.contentDocument, all = selector => [...page.querySelectorAll(selector)];
  all("details").forEach(each => each.open = true);
  const box = node => node.getBoundingClientRect(), targets = all("a").map(a => a.getAttribute("href"));
  found[frame.width] = {
    formulas: all("math").length,
    unseen: all("math").filter(m => !(box(m).width > 0 && box(m).height > 0)).length,
    stacked: all("mfrac").map(f => box(f.children[0]).bottom <= box(f.children[1]).top),
    links: targets.length,
    dead: targets.filter(t => t[0] != "#" || !page.getElementById(t.slice(1))),
    repeated: all("[id]").length - new Set(all("[id]").map(each => each.id)).size,
    broken: all("img").filter(image => !image.naturalWidth).length,
    requests: frame.contentWindow.performance.getEntriesByType("resource").map(entry => entry.name),
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
  };
  document.getElementById("found").textContent = JSON.stringify(found);
}
</script><iframe src="report.html" width="1280" onload="probe(this)"></iframe>
<iframe src="report.html" width="360" onload="probe(this)"></iframe>"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    cells = [new_markdown_cell(PROSE), new_code_cell("k = 0", metadata={"tags": ["parameters"]})]
    cells += [new_code_cell(CODE), new_markdown_cell("The end.")]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), folder / "my notebook.ipynb")
    assert main(["run", str(folder / "my notebook.ipynb"), "-p", "k", "1", "--out", str(folder)]) == 0
    return folder


def test_the_report_tells_the_story_in_order_and_only_what_the_run_bears_out(folder):
    page = (folder / "report.html").read_text(encoding="utf-8")
    story = ["Not the default parameters:</b> k = 1", "Mind &lt;this&gt;", "1 reproduced, 0 consistent"]
    story += [
        "1 untested",
        "Borne out.",
        "Contents",
        "First part",
        'id="claims"',
        "theirs",
        "It was cut short.",
    ]
    story += ['id="experiments"', "in our runs", "We minimise <math", "printed first", "Wide", "A caption."]
    assert re.search(".*?".join(map(re.escape, [*story, "The end.", "<h2>Proofs"])), page, re.DOTALL)
    assert [text for text in ("Canned", "Not borne out", "<script", "<b>title") if text in page] == []
    evidence = re.search(r'href="#([^"]+)">Table 9', page)[1]
    assert f'<div id="{evidence}"><p><b>Wide' in page and re.search(r'href="#step-[^"]+">0</a>', page)
    report = json.loads((folder / "report.json").read_bytes())
    assert (report["notebooks"][0]["notes"], report["notebooks"][0]["findings"]) == (
        ["Mind <this>."],
        ["Borne out."],
    )


def test_jupyter_gets_real_tables(folder):
    outputs = nbformat.read(folder / "notebooks" / "my notebook.ipynb", 4).cells[-2].outputs
    table = next(output.data for output in outputs if "data" in output)
    assert "<th>column 19</th>" in table["text/html"] and "column 18  column 19" in table["text/plain"]


def in_a_browser(folder, profile):
    """What the probe finds in folder/report.html at each width, and the paths that were asked for."""
    asked = set()

    class Handler(SimpleHTTPRequestHandler):
        def log_request(self, *_):
            asked.add(self.path)

    (folder / "probe.html").write_text(PROBE)
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
        "--dump-dom",
    ]
    flags += ["--disable-background-networking", "--disable-component-update", f"--user-data-dir={profile}"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # as root it does not start otherwise
        flags.append("--no-sandbox")
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever).start()
        try:
            address = f"http://127.0.0.1:{server.server_port}/probe.html"
            done = subprocess.run([BROWSER, *flags, address], capture_output=True, text=True, timeout=300)
        finally:
            server.shutdown()
    found = re.search('id="found">(.+?)</pre>', done.stdout)
    assert found, done.stderr
    return json.loads(unescape(found[1])), asked - {"/favicon.ico", "/probe.html"}


@pytest.mark.skipif(not BROWSER, reason="needs Chromium or Chrome on the PATH")
def test_a_browser_shows_the_formulas_with_no_dead_link_and_no_request(folder, tmp_path):
    found, asked = in_a_browser(folder, tmp_path)
    assert set(found) == {"1280", "360"} and asked == {"/report.html"}
    for seen in found.values():
        assert seen.pop("formulas") > 20 and seen.pop("links") > 20 and set(seen.pop("stacked")) == {True}
        assert seen == {"unseen": 0, "dead": [], "repeated": 0, "broken": 0, "requests": [], "overflow": 0}


def test_evidence_on_a_page_beside_the_report_is_linked(notebook, tmp_path):
    code = """from nlip.workspace import record
record.table("T", ["a"], [[1], [2]], evidence=["there", "nowhere"])
record.number_claim("Table 9", "theirs", 1, 1, "1%", evidence="there")
record.page("more.html", "More <here>", '<p id="there">é</p>')"""
    assert main(["run", str(notebook("", code)), "--out", str(tmp_path / "out")]) == 0
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert (tmp_path / "out" / "more.html").read_text("utf-8") == '<p id="there">é</p>'
    assert re.findall('href="more.html#there">(.*?)<', page) == ["Table 9", "1"] and "nowhere" not in page
    assert '<a href="more.html">More &lt;here&gt;</a>' in page


def test_formats_and_tolerances(capsys):
    record.table("T", ["a", "b"], [[-1e-9, None], [0.126, 0.5]], formats={"a": ".2f", "b": ".0%"})
    assert capsys.readouterr().out.split() == ["T", "a", "b", "----", "---", "0.00", "0.13", "50%"]
    for ours, within, verdict in [
        ([0, 101], "2%", "reproduced"),
        ([0, 103], "2%", "differs"),
        ([0, 100.4], "0.5", "reproduced"),
        ([0.1, 100], "0.5", "differs"),  # another support
        ([0, float("nan")], "0.5", "differs"),
    ]:
        record.number_claim("T", "numbers", [0, 100], ours, within)
        assert capsys.readouterr().out.startswith(f"[{verdict}]")
