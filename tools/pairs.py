"""Keep each notebook's .py source and its executed .ipynb in step.

python tools/pairs.py check
python tools/pairs.py refresh [NAME ...]
"""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jupytext
import nbformat
from nbclient import NotebookClient

FOLDER = Path(__file__).parent.parent / "notebooks"
MOST_BYTES = 2_000_000
KERNEL = {"name": "python3", "display_name": "Python 3 (ipykernel)", "language": "python"}
# How a tagged cell folds in JupyterLab, and what its button says on the site.
FOLDS = {
    "hide-cell": {
        "jupyter": {"source_hidden": True, "outputs_hidden": True},
        "mystnb": {"code_prompt_show": "Show the solution", "code_prompt_hide": "Hide it"},
    },
    "hide-input": {
        "jupyter": {"source_hidden": True},
        "mystnb": {"code_prompt_show": "Show the code", "code_prompt_hide": "Hide it"},
    },
}


def _content(notebook: Any) -> list[tuple[str, str, list[str]]]:
    return [(cell.cell_type, cell.source, cell.metadata.get("tags", [])) for cell in notebook.cells]


def faults(source: Path) -> Iterator[str]:
    """What is wrong with one pair. nbval alone would pass a notebook that was never run."""
    stored = source.with_suffix(".ipynb")
    if not (source.exists() and stored.exists()):
        yield "one half of the pair is missing"
        return
    notebook = nbformat.read(stored, as_version=4)
    if _content(notebook) != _content(jupytext.read(source)):
        yield "the .py and the .ipynb differ"
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    if [cell.execution_count for cell in code] != list(range(1, len(code) + 1)):
        yield "the cells were not all run, in order"
    outputs = [output for cell in code for output in cell.outputs]
    if not outputs:
        yield "it has no outputs"
    if any(o.output_type == "error" or o.get("name") == "stderr" for o in outputs):
        yield "a stored output is an error or a warning"
    if stored.stat().st_size > MOST_BYTES:
        yield f"it is larger than {MOST_BYTES:,} bytes"


def refresh(source: Path) -> None:
    """Run the source and store the result, with nothing in it that varies from run to run."""
    notebook = jupytext.read(source)
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        cell.metadata.pop("lines_to_next_cell", None)
        for tag in cell.metadata.get("tags", []):
            cell.metadata.update(FOLDS.get(tag, {}))
        if "mystnb" in cell.metadata and cell.source.startswith(("import ", "from ")):
            cell.metadata.mystnb = cell.metadata.mystnb | {"code_prompt_show": "Show the imports"}
    resources = {"metadata": {"path": str(source.parent)}}
    NotebookClient(
        notebook,
        kernel_name="python3",
        record_timing=False,
        coalesce_streams=True,
        resources=resources,
    ).execute()
    notebook.metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
    nbformat.write(notebook, source.with_suffix(".ipynb"))
    source.touch()  # Jupytext will not open a pair whose .ipynb is the newer


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", choices=["check", "refresh"])
    parser.add_argument("names", nargs="*", help="notebooks to work on; all by default")
    arguments = parser.parse_args()
    known = sorted({path.stem for kind in ("*.py", "*.ipynb") for path in FOLDER.glob(kind)})
    if unknown := set(arguments.names) - set(known):
        parser.error(f"no notebook is named {', '.join(unknown)}; choose from {', '.join(known)}")
    status = 0
    for name in arguments.names or known:
        source = FOLDER / f"{name}.py"
        if arguments.command == "refresh":
            refresh(source)
        found = list(faults(source))
        print(f"{name}: {'; '.join(found) + ' (run make refresh)' if found else 'in step'}")
        status |= bool(found)
    return status


if __name__ == "__main__":
    sys.exit(main())
