"""The Markdown that is computed from the papers' records and the ledger."""

import platform
import re
from collections.abc import Callable, Iterable
from importlib.metadata import version

from myst_parser.mdit_to_docutils.base import default_slugify

from stocktake.papers.catalogue import claims, measures, papers
from stocktake.papers.paper import KINDS, Paper


def anchor(key: str, finding: str) -> str:
    """The id of one entry on the errata page."""
    return f"{key}-{finding}".replace("_", "-")


def _fill(paper: Paper, text: str) -> str:
    """Replace each ``[[name:format]]`` by the figure that the paper's ledger computes."""
    return re.sub(r"\[\[(\w+):(.*?)\]\]", lambda m: format(measures(paper.key)[m[1]], m[2]), text)


def _link(paper: Paper, text: str, section: str = "") -> str:
    heading = f"#{default_slugify(section)}" if section else ""
    return f"[{text}](../notebooks/{paper.key}.ipynb{heading})"


def _table(header: list[str], rows: Iterable[list[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(
        "| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |" for row in lines
    )


def _count(paper: Paper, kind: str, verdict: str) -> str:
    chosen = [claim for claim in claims(paper.key) if claim.kind == kind]
    mark = "†" if any(claim.inferred for claim in chosen) else ""
    return f"{sum(getattr(claim, verdict) is True for claim in chosen)} of {len(chosen)}{mark}"


def totals() -> str:
    numbers = [claim for claim in claims() if claim.kind == "number"]
    reproduce, hold = (
        sum(getattr(c, name) is True for c in numbers) for name in ("reproduces", "holds")
    )
    return (
        f"Of **{len(numbers)}** published numbers, **{reproduce}** follow from their paper's own "
        f"formulas, and **{hold}** still hold once errors and approximations are removed."
    )


def overview() -> str:
    rows = ([_link(paper, paper.title), _fill(paper, paper.verdict)] for paper in papers())
    return _table(["Chapter", "What we found"], rows)


def scorecard() -> str:
    columns = [("number", "reproduces"), ("number", "holds"), ("trend", "holds")]
    rows = ([_link(p, p.title), *(_count(p, *column) for column in columns)] for p in papers())
    return _table(
        ["Paper", "Numbers that reproduce", "Numbers that hold", "Statements that hold"], rows
    )


def policies() -> str:
    rows = ([_link(paper, paper.title), _fill(paper, paper.policy)] for paper in papers())
    return _table(["Paper", "True cost of the published policy, against the best"], rows)


def errata() -> str:
    blocks = []
    for paper in papers():
        blocks += [f"## {paper.title}", paper.citation]
        for name, found in paper.findings.items():
            affected = sum(name in claim.findings for claim in claims(paper.key))
            entries = {
                "Kind": f"{KINDS[found.kind].capitalize()}"
                + (f", behind {affected} of the ledger's claims." if affected else "."),
                "Where": found.where,
                "Printed": found.printed,
                "Right" if found.kind in ("error", "approximation") else "Our reading": found.right,
                "Effect": found.effect,
                "Derivation": _link(paper, found.section, found.section),
            }
            blocks.append(f"({anchor(paper.key, name)})=\n### {found.title}")
            blocks.append("\n".join(f"- **{k}:** {_fill(paper, v)}" for k, v in entries.items()))
    return "\n\n".join(blocks)


def exhibits() -> str:
    blocks = []
    for paper in papers():
        rows = (
            [e.name, e.shows, e.missing or _link(paper, e.section, e.section)]
            for e in paper.exhibits
        )
        blocks += [f"## {paper.title}", _table(["In the paper", "What it shows", "Ours"], rows)]
    return "\n\n".join(blocks)


def citations() -> str:
    return "\n".join(f"- {paper.citation} See {_link(paper, paper.title)}." for paper in papers())


def versions() -> str:
    names = [
        "stocktake",
        "numpy",
        "scipy",
        "sympy",
        "matplotlib",
        "pandas",
        "jupyter-book",
        "sphinx",
    ]
    rows = [["Python", platform.python_version()], *([name, version(name)] for name in names)]
    return _table(["Software", "Version"], rows)


PARTS: dict[str, Callable[[], str]] = {
    part.__name__: part
    for part in (totals, overview, scorecard, policies, errata, exhibits, citations, versions)
}
