import ast
import subprocess
import sys

import pytest

from support import ROOT

LAYERS = ["numerics", "simulation", "models", "papers", "report"]


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way(layer):
    imported = set()
    for path in (ROOT / "lib" / "stocktake" / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                imported |= {getattr(node, "module", alias.name) for alias in node.names}
    # The package itself exports the models.
    ours = {(name + ".models").split(".")[1] for name in imported if name.startswith("stocktake")}
    assert ours
    assert ours <= set(LAYERS[: LAYERS.index(layer) + 1])


def test_the_library_and_the_ledger_need_only_numpy_and_scipy():
    absent = dict.fromkeys(["IPython", "PIL", "matplotlib", "mpmath", "pandas", "sympy"])
    code = (
        f"import sys; sys.modules.update({absent}); import stocktake as s; print(s.papers.claims())"
    )
    done = subprocess.run([sys.executable, "-X", "utf8", "-c", code], capture_output=True)
    assert b"Claim(paper=" in done.stdout, done.stderr.decode()
