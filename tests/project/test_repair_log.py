"""The function with which the planner's notebook reads a user's file."""

import io

import jupytext
import pytest

from support import ROOT


@pytest.fixture(scope="module")
def read():
    cells = jupytext.read(ROOT / "notebooks" / "your_numbers.py").cells
    names = {}
    for cell in cells:
        if cell.source.startswith(("import ", "def read_repairs")):
            exec(cell.source, names)
    return lambda data, **options: names["read_repairs"](io.BytesIO(data), **options)


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (b"repair_hours,finished\n0.5,1\n2,1\n9,0\n", {}),
        (b"\xef\xbb\xbf Repair_Hours ,finished\r\n0.5,TRUE\r\n\r\n2,TRUE\r\n9,FALSE\r\n", {}),
        (b"repair_hours;finished\n0,5;1\n2;1\n9;0\n;\n", {"sep": ";", "decimal": ","}),
        ("repair_hours,finished\n0.5,1\n2,1\n9,0\n".encode("utf-16"), {"encoding": "utf-16"}),
    ],
)
def test_ordinary_files_are_read(read, data, options):
    hours, finished = read(data, **options)
    assert (hours.tolist(), finished.tolist()) == ([0.5, 2, 9], [True, True, False])


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"repair_hours\n0,5\n2,5\n", "decimal="),
        (b"repair_hours\n1\nn/a\n2\n", "n/a"),
        (b"repair_hours\n1\n-3\n2\n", "-3"),
        (b"repair_hours,finished\n1,1\n2,1\n3,no\n", "finished as 0 or 1"),
        (b"repair_hours,finished\n1,1\n2,0\n", "two finished repairs"),
        (b"repair_hours,who\n1,\xe9\n", "encoding="),
        (b"", "not one table"),
    ],
)
def test_doubtful_files_are_refused(read, data, cause):
    with pytest.raises(ValueError, match=cause):
        read(data)
