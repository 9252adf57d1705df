"""The data behind a figure are validated, and figures/ is what the stored notebooks made."""

import base64
import hashlib
import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from nlip.workspace import plots
from nlip.workspace._figure_data import changes, stored_figures, summary

ROOT = Path(__file__).parents[2]
T = np.linspace(1, 9, 2000)
DRAW = {
    "short curve": lambda ax, c: ax.plot([1, 2, 3], [5, 7 * c, 40]),
    "long curve": lambda ax, c: ax.plot(T, c * np.exp(-T)),
    "a part of a curve": lambda ax, c: ax.plot(T, np.where(abs(T - 4) < 0.3, c, 1) * T),
    "oscillation": lambda ax, c: ax.plot(T, c * np.sin(90 * T)),
    "the tail, on a log axis": lambda ax, c: ax.semilogy(T, np.where(T > 8, c, 1) * 10 ** (-3 * T)),
    "abscissae": lambda ax, c: ax.plot(c * T, T),
    "one curve among many": lambda ax, c: ax.plot(np.outer(T[::40], [1] * 30 + [c]), color="k"),
    "dots": lambda ax, c: ax.scatter(T[:9], c * T[:9]),
    "bars": lambda ax, c: ax.bar([0, 1], [1, 2 * c]),
    "band": lambda ax, c: ax.fill_between(T, 0, c * T),
    "stems": lambda ax, c: ax.vlines([1, 2], 0, [c, -1]),
    "level": lambda ax, c: ax.axhline(c),
    "slope": lambda ax, c: ax.axline((0, 0), slope=c),
    "image": lambda ax, c: ax.imshow(c * T.reshape(40, 50)),
    "mesh": lambda ax, c: ax.figure.colorbar(ax.pcolormesh(c * T.reshape(40, 50))),
    "contours": lambda ax, c: ax.contour(c * np.add.outer(T[::50], T[::50]), [5.3, 9.7]),
    "inset": lambda ax, c: ax.inset_axes((0, 0, 0.5, 0.5)).plot([1, c]),
}


def summarised(draw, factor, tolerances=None):
    figure, axes = plots.subplots()
    draw(axes, factor)
    return json.loads(json.dumps(summary(figure, tolerances or {}), allow_nan=False))


@pytest.mark.parametrize("draw", DRAW.values(), ids=DRAW)
def test_a_few_per_cent_are_noticed_and_rounding_is_not(draw):
    stored = summarised(draw, 1)
    assert changes(stored, summarised(draw, 1.03)) != [] != changes(stored, summarised(draw, 0.97))
    assert changes(stored, summarised(draw, 1.0005)) == []


def test_what_another_blas_may_do_is_no_change():
    def draw(axes, other):
        steps = np.arange(3000 + 2 * other)
        axes.plot(steps, 1 + 1 / (1 + steps / 500))
        axes.plot([0, 1, 2], [1e-17 * other, np.nan, -3e-17])

    assert changes(summarised(draw, 0), summarised(draw, 1)) == []


def test_only_what_is_named_is_exempt():
    def draw(axes, factors):
        for label, factor in zip(("time", "noisy", "exact"), factors, strict=False):
            axes.plot([factor, 2 * factor], label=label)

    def changed(*factors):
        named = {"time": None, "noisy": 0.2}
        return " ".join(changes(summarised(draw, [1, 1, 1], named), summarised(draw, factors, named)))

    assert changed(9, 1.1, 1) == ""
    assert "noisy, y: changed by 30%" in changed(1, 1.3, 1)
    assert "exact, y: changed by 10%" in changed(1, 1, 1.1)
    assert "exact, y: gone" in changed(1, 1)
    with pytest.raises(ValueError, match="'tiem' is no panel's title or curve's label"):
        summarised(draw, [1], {"tiem": None})


def test_nbval_fails_on_a_changed_curve_or_number(tmp_path):
    """On the first part of Example 1, copied out of the repository."""
    stored = json.loads((ROOT / "notebooks" / "01_prostate.ipynb").read_bytes())
    last = next(i for i, cell in enumerate(stored["cells"]) if "plots.show" in "".join(cell["source"]))
    text = json.dumps(stored | {"cells": stored["cells"][: last + 1]})
    for old, new in [
        ("[state.residual for", "[1.03 * state.residual for"),
        ("Iterations: 612", "Iterations: 613"),
    ]:
        assert text.count(old) == 1
        text = text.replace(old, new)
    (tmp_path / "changed.ipynb").write_text(text)
    nbval = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "changed.ipynb"]
    done = subprocess.run(nbval, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert "2 failed, 7 passed" in done.stdout
    assert "Stopping test" in done.stdout and "changed by 3" in done.stdout


def stale(folder):
    """The files that are missing from the folder, or are not those that the stored notebooks made."""
    wanted = {}
    for output in (each for path in (ROOT / "notebooks").glob("*.ipynb") for each in stored_figures(path)):
        mark, png = output["metadata"]["nlip"], base64.b64decode("".join(output["data"]["image/png"]))
        assert f"{mark['name']}.png" not in wanted
        wanted |= {f"{mark['name']}.png": hashlib.sha256(png).hexdigest()}
        wanted |= {f"{mark['name']}.pdf": mark["pdf_sha256"]}
    found = {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in folder.glob("[!.]*")}
    return {name for name, _ in wanted.items() ^ found.items()}


def test_the_committed_figures_are_those_of_the_stored_notebooks():
    assert stale(ROOT / "figures") == set(), "run `make refresh`, and remove what no notebook makes"


def test_a_replaced_missing_or_left_over_figure_is_noticed(tmp_path):
    folder = shutil.copytree(ROOT / "figures", tmp_path / "figures")
    before = stale(folder)
    shutil.copy(folder / "figure3.png", folder / "figure2.png")
    shutil.copy(folder / "figure3.pdf", folder / "figure4.pdf")
    (folder / "figure1.png").rename(folder / "old.png")
    assert stale(folder) - before == {"figure2.png", "figure4.pdf", "figure1.png", "old.png"}
