"""The check on notebook pairs, and prose that reads properly outside the site."""

import re
import shutil

import jupytext
import nbformat
import pytest

from pairs import faults
from support import ROOT

SOURCES = sorted((ROOT / "notebooks").glob("*.py"))


@pytest.fixture
def pair(tmp_path):
    for suffix in (".py", ".ipynb"):
        shutil.copy(SOURCES[0].with_suffix(suffix), tmp_path / f"copy{suffix}")
    assert not list(faults(tmp_path / "copy.py"))
    return tmp_path / "copy.py", tmp_path / "copy.ipynb"


def test_an_edit_without_a_refresh_is_found(pair):
    pair[0].write_bytes(pair[0].read_bytes() + b"\n# %%\n1 + 1\n")
    assert list(faults(pair[0])) == ["the .py and the .ipynb differ"]


def test_stripped_outputs_are_found(pair):
    nbformat.write(jupytext.read(pair[0]), pair[1])
    assert list(faults(pair[0])) == ["the cells were not all run, in order", "it has no outputs"]


def test_a_lone_source_is_found(pair):
    pair[1].unlink()
    assert list(faults(pair[0])) == ["one half of the pair is missing"]


@pytest.mark.parametrize("source", SOURCES, ids=lambda path: path.stem)
def test_prose_has_no_directives_roles_or_labels(source):
    cells = jupytext.read(source).cells
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    assert not re.findall(r"(?m)```\{|^:::|\{[a-z:]+\}`|^\([\w-]+\)=$", prose)
