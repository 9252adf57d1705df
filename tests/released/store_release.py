"""Write stored/COMMIT/ with a release's code. Its files are evidence: never write them with later code.

git worktree add ../released COMMIT
PYTHONPATH=../released python tests/released/store_release.py COMMIT
"""

import json
import pickle
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import nbformat
import numpy as np
import sympy
from released_interface import interface, output_of
from scipy import sparse

import nlip
import paper_checks
from nlip import analysis, baselines, estimators

RELEASE = Path(nlip.__file__).parents[1]
STORED = Path(__file__).parent / "stored" / sys.argv[-1]
QUESTIONS = [  # between them, their certificates use each of the checker's rules
    ("(1+t)^p <= 1 + p*t", "p in (0, 1), t in [-1/2, oo)"),
    ("(1+t)^p >= 1 + p*t - p*(1-p)*t^2/2", "p in (0, 1), t in [-1/2, oo)"),
    ("|x + y| <= |x| + |y|", "x in (-oo, oo), y in (-oo, oo)"),
    ("sin(x) >= 2*x/pi", "x in [0, pi/2]"),
    ("x^x >= 69/100", "x in [1/10, 1]"),
    ("exp(x) + cos(5*x)*sin(3*x) > 1/10", "x in [0, 2]"),
    ("x^4*y^2 + x^2*y^4 + 1 >= 3*x^2*y^2", "x in (-oo, oo), y in (-oo, oo)"),
    ("x^4 + y^4 - x*y^2 + x^3*y + 1 >= 0", "x in (-oo, oo), y in (-oo, oo)"),
    ("x^p <= y^p", "p in (0, 1), y in (0, oo), x in (0, y]"),
]
CELLS = [
    "from nlip.workspace import InputFile, plots, record\n\nimport nlip",
    'lam = 0.1  # the weight\nupper: float | None = None\nnames: list[str] = []\ndata: InputFile = ""',
    """problem = nlip.Problem(nlip.LeastSquares([[1, 0], [0, 1]], [1, 0.1]), lam)
result = nlip.solve(problem)
record.value("size", len(result.support))
record.table("Solution", ["i", "x"], [[i, f"{x:.3f}"] for i, x in enumerate(result.x)])
record.file("note.txt", "kept")
record.check("it is certified", result.success)
record.claim("(1)", "x is sparse", printed=1, ours=len(result.support), tolerance="exact", holds=True)""",
    """figure, axes = plots.subplots(1, 1, 1.0)
axes.plot(result.x, color=plots.COLORS[0], marker=plots.MARKERS[0], label=plots.literal("$x"))
plots.show(figure, "solution", "The solution")""",
]


def pickles():
    rng = np.random.default_rng(0)
    X = rng.standard_normal((20, 3))
    y = X @ [2, 0, 1] + 0.1 * rng.standard_normal(20)
    losses = [
        nlip.LeastSquares(X, y),
        nlip.LeastSquares(sparse.csc_array(X), y),
        nlip.Logistic(X, np.sign(y + rng.logistic(size=20))),
        nlip.Quadratic(X.T @ X, -X.T @ y),
    ]
    problems = [nlip.Problem(loss, [0.5, 1, 0.5], penalty=nlip.penalties.Log(2)) for loss in losses]
    problem, iterates = problems[0], []
    results = [
        nlip.foipa(problem, callback=lambda intermediate_result: iterates.append(intermediate_result)),
        nlip.soipa(problem),
        nlip.solve(problem),
        nlip.path(problem, count=2)[-1],
    ]
    fitted = [
        (estimators.LpRegression(0.05, penalty=nlip.penalties.Mcp(3)), y),
        (estimators.LpRegressionCV(alphas=5, cv=2), y),
        (estimators.LpLogisticRegression(0.05), np.where(y + rng.logistic(size=20) > 0, "yes", "no")),
    ]
    table = analysis.load(drop=["age", "lbph", "lcp", "gleason", "pgg45"])
    whole = analysis.analyse(table, folds=2)
    plain = nlip.Problem(losses[0], 0.5, signed=True)
    return {
        "results": {"problem": problem, "results": [(result, repr(result)) for result in results]},
        "problems": [(each, nlip.solve(each).fun) for each in problems],
        "estimators": [(e.fit(X, t), X, t, e.predict(X), e.get_params()) for e, t in fitted],
        "others": {
            "iterate": iterates[0],
            "minimum": baselines.global_minimum(X, y, 0.5, 0.5),
            "sensing": nlip.datasets.sensing(8, 1),
            "analysis": whole,
            "csv": whole.csv(),
        },
        "global": (plain, nlip.solve_global(plain, progress=False)),
        "verdicts": [(verdict, str(verdict)) for verdict in verdicts()],
    }


def verdicts():
    x = sympy.Symbol("x")
    relations = [sympy.exp(x) >= 1 + x, x**2 > x, sympy.gamma(x) > 0]
    return [paper_checks.decide(relation, {x: sympy.Interval(0, 2)}) for relation in relations]


def proof_files():
    """The paper's own files, which use every key and rule, and the manual's example; with their verdicts."""
    with zipfile.ZipFile(STORED / "proof-files.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for path in [*sorted(RELEASE.glob("paper_checks/_claims/*.toml")), *RELEASE.glob("docs/*.toml")]:
            archive.write(path, path.name)
    statuses = {row.id: row.status for row in paper_checks.Ledger().rows}
    (STORED / "statuses.json").write_text(json.dumps(statuses) + "\n")
    with tempfile.TemporaryDirectory() as folder:
        certificates = []
        for count, (relation, where) in enumerate(QUESTIONS):
            path = Path(folder, f"{count}.json")
            output_of("paper_checks", "--prove", relation, "--where", where, "--certificate", str(path))
            certificates.append(json.loads(path.read_bytes()))
    (STORED / "certificates.json").write_text(json.dumps(certificates) + "\n")


def workspace_files(folder):
    cells = [nbformat.v4.new_code_cell(source, id=f"cell-{k}") for k, source in enumerate(CELLS)]
    cells[1].metadata["tags"] = ["parameters"]
    # Not named .ipynb, so that no formatter or notebook runner touches it.
    nbformat.write(nbformat.v4.new_notebook(cells=cells), STORED / "notebook.json")
    shutil.copy(STORED / "notebook.json", folder / "mine.ipynb")
    for words in ("run mine.ipynb --out run", "sweep mine.ipynb -g lam 0.1 --out sweep"):
        subprocess.run([sys.executable, "-m", "nlip", *words.split()], cwd=folder, check=True)
    shutil.copy(folder / "run" / "report.json", STORED)
    shutil.copy(folder / "run" / "notebooks" / "mine.ipynb", STORED / "executed-notebook.json")
    shutil.copy(folder / "run" / ".nlip-output.json", STORED / "nlip-output.json")
    shutil.copy(next((folder / "sweep" / "runs").iterdir()), STORED / "sweep-run.json")


if __name__ == "__main__":
    STORED.mkdir()
    found = interface()
    manual = "".join(page.read_text("utf-8") for page in RELEASE.glob("docs/*.md"))
    hidden = [  # members of paper_checks' classes that its manual never offered
        name
        for name in found["names"]
        if re.fullmatch(r"paper_checks\.\w+\.\w+", name)
        and not re.search(rf"[`.]{name.split('.')[2]}\b", manual)
    ]
    found["names"] = [name for name in found["names"] if name not in hidden]
    found["calls"] = {name: call for name, call in found["calls"].items() if name not in hidden}
    (STORED / "interface.json").write_text(json.dumps(found, indent=0) + "\n")
    (STORED / "paper-checks.json").write_text(output_of("paper_checks", "--json", "33"))
    proof_files()
    for name, value in pickles().items():
        (STORED / f"{name}.pickle").write_bytes(pickle.dumps(value))
    with tempfile.TemporaryDirectory() as folder:
        workspace_files(Path(folder))
