"""Finding, reading and copying notebooks."""

import json
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ._errors import UsageError, did_you_mean
from ._parameters import Parameter, read_injected, read_parameters

_PACKAGE = Path(__file__).resolve().parents[1]
IN_CHECKOUT = not (_PACKAGE / "notebooks").is_dir()
FOLDER = (_PACKAGE.parent if IN_CHECKOUT else _PACKAGE) / "notebooks"


@dataclass(frozen=True)
class Notebook:
    name: str  # the file's stem
    text: str
    title: str
    parameters: dict[str, Parameter]
    bundled: bool
    folder: Path
    kept: dict[str, Any]  # the values that an earlier run injected, which hold until others are given
    original: dict[str, Any]  # the values at which its verdicts are expected

    @classmethod
    def read(cls, path: Path) -> "Notebook":
        import nbformat

        try:
            text = path.read_text(encoding="utf-8-sig")
            cells = nbformat.reads(text, as_version=4).cells
        except (ValueError, AttributeError, TypeError, nbformat.ValidationError):
            raise UsageError(f"{path} is not a Jupyter notebook") from None
        titles = [c.source for c in cells if c.cell_type == "markdown" and c.source.startswith("# ")]
        title = titles[0].splitlines()[0][2:] if titles else path.stem
        parameters = read_parameters(_tagged(cells, "parameters"))
        original = {name: parameter.default for name, parameter in parameters.items()}
        folder = path.resolve().parent
        if folder != FOLDER and (source := _copied_from(title, cells)):
            for name in parameters.keys() & source.parameters.keys():
                parameters[name] = source.parameters[name].edited(parameters[name])
            original |= source.defaults
        kept = read_injected(_tagged(cells, "injected-parameters"))
        return cls(path.stem, text, title, parameters, folder == FOLDER, folder, kept, original)

    @property
    def short_name(self) -> str:
        return self.name.partition("_")[2] if self.bundled else self.name

    @property
    def plots_timings(self) -> bool:
        """Whether it tells `plots.show` that a figure has timings, which other work would spoil."""
        return "timings=" in self.text

    @property
    def defaults(self) -> dict[str, Any]:
        return {name: self.kept.get(name, each.default) for name, each in self.parameters.items()}

    def parameter(self, name: str) -> Parameter:
        if name not in self.parameters:
            raise UsageError(
                f"{self.short_name} has no parameter {name!r}.{did_you_mean(name, self.parameters)}\n"
                + self.describe()
            )
        return self.parameters[name]

    def values(self, given: Iterable[tuple[str, str]]) -> dict[str, Any]:
        """Checked values for pairs of name and text."""
        values: dict[str, Any] = {}
        for name, text in given:
            parameter = self.parameter(name)
            if name in values:
                raise UsageError(f"parameter {name} is given twice")
            try:
                values[name] = parameter.convert(text)
            except UsageError as error:
                raise UsageError(f"{error}\n{self.describe()}") from None
        return values

    def describe(self) -> str:
        lines = [f"{self.short_name}: {self.title}"]
        for p in self.parameters.values():
            lines.append(f"  {f'{p.name} = {self.defaults[p.name]!r}':<34}  {p.meaning}".rstrip())
        return "\n".join(lines)


def _tagged(cells: Sequence[Any], tag: str) -> str:
    return next((cell.source for cell in cells if tag in cell.metadata.get("tags", [])), "")


def _copied_from(title: str, cells: Sequence[Any]) -> Notebook | None:
    """The bundled notebook that has this title, or most of whose code is among these cells."""
    sources = {cell.source for cell in cells}
    for notebook in bundled():
        code = ["".join(c["source"]) for c in json.loads(notebook.text)["cells"] if c["cell_type"] == "code"]
        if title == notebook.title or 2 * len(sources.intersection(code)) > len(code):
            return notebook
    return None


def bundled() -> list[Notebook]:
    return [Notebook.read(path) for path in sorted(FOLDER.glob("*.ipynb"))]


def find(name: str) -> Notebook:
    """A notebook by its path, or a bundled one by `prostate`, `01` or `01_prostate`."""
    path = Path(name).expanduser()
    if path.suffix == ".ipynb" and path.is_file():
        return Notebook.read(path)
    paths = {p.stem.partition("_")[2]: p for p in sorted(FOLDER.glob("*.ipynb"))}
    for short, path in paths.items():
        if name.replace("-", "_") in (
            short,
            path.stem,
            path.name,
            path.stem[:2],
            path.stem[:2].removeprefix("0"),
        ):
            return Notebook.read(path)
    raise UsageError(
        f"there is no notebook {name!r}.{did_you_mean(name, paths)} "
        f"Give the path of an .ipynb file, or one of: {', '.join(paths)}"
    )


def copy_to(folder: Path) -> str:
    """Copy the bundled notebooks, leave every existing file as it is, and say what was done."""
    if os.path.lexists(folder) and not folder.is_dir():
        raise UsageError(f"{folder} is not a folder")
    folder.mkdir(parents=True, exist_ok=True)
    sources, lines = sorted(FOLDER.glob("*.ipynb")), []
    for source in sources:
        target, content = folder / source.name, source.read_bytes()
        try:
            with target.open("xb") as file:
                file.write(content)
        except FileExistsError:
            lines.append(f"Kept {target}, which already exists.")
        except BaseException:
            target.unlink(missing_ok=True)
            raise
    copied = f"Copied {len(sources) - len(lines)} of {len(sources)} notebooks."
    return "\n".join([*lines, f"{copied} Start at {folder / sources[0].name}."])


def catalogue(notebook: str = "") -> str:
    """The bundled notebooks, or the one named, with their parameters and defaults."""
    return "\n\n".join(each.describe() for each in ([find(notebook)] if notebook else bundled()))
