"""Tables: plain ones, the ledger, and checks that raise when their columns disagree."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from numbers import Real
from typing import Any

import numpy as np

from stocktake.papers.claim import Claim
from stocktake.papers.paper import KINDS, load
from stocktake.report.output import Output
from stocktake.simulation.estimate import Estimate

MARKS = {True: "✓ yes", False: "✗ no", None: "unknown"}


def text_of(value: Any, digits: int = 6) -> str:
    """A cell as text. Numbers are rounded here, so that reruns print the same."""
    if isinstance(value, bool | np.bool_):
        return MARKS[bool(value)]
    if isinstance(value, Real):
        number = float(value) + 0.0
        return f"{number:,.0f}" if 10**digits <= abs(number) < 1e12 else f"{number:.{digits}g}"
    return "–" if value is None else str(value)


def _render(
    header: Sequence[str], rows: list[list[str]], caption: str, notes: Sequence[str] = ()
) -> Output:
    def line(tag: str, cells: Sequence[str]) -> str:
        sizes = ["long" if len(cell) > 18 else "short" for cell in cells]
        return "".join(
            f'<{tag} class="{size}" style="text-align:left">{escape(cell)}</{tag}>'
            for size, cell in zip(sizes, cells, strict=True)
        )

    body = "".join(f"<tr>{line('td', row)}</tr>\n" for row in rows)
    tall = " tall" if len(rows) > 24 else ""
    html = (
        f'<p class="stocktake-caption"><b>{escape(caption)}</b>'
        + (f" (scroll for all {len(rows)} rows)</p>" if tall else "</p>")
        + f'<div class="stocktake-table{tall}" tabindex="0" role="region" '
        f'aria-label="{escape(caption)}">'
        f"<table><thead><tr>{line('th', header)}</tr></thead>\n<tbody>{body}</tbody></table></div>"
    ) + "".join(f'<p class="stocktake-note">{escape(note)}</p>' for note in notes)
    return Output(html, "\n".join([caption, *(" | ".join(row) for row in [header, *rows]), *notes]))


def table(columns: Mapping[str, Any], *, caption: str, digits: int = 6) -> Output:
    """Show named columns, or a DataFrame. All text is shown as text, never as markup."""
    cells = [[text_of(value, digits) for value in column] for _, column in columns.items()]
    rows = [list(row) for row in zip(*cells, strict=True)]
    return _render([str(name) for name in columns], rows, caption)


def computed(claim: Claim, value: float | str | None) -> str:
    """A recomputed or corrected value, to one more place than the paper prints."""
    if isinstance(value, float):
        places = len(claim.published.partition(".")[2]) + 1
        return f"{value:.{places}f}" if value else "0"
    return text_of(value)


def ledger_table(
    claims: Iterable[Claim], where: str | tuple[str, ...] = "", *, caption: str
) -> Output:
    """Published, recomputed and corrected side by side, for claims that start with ``where``."""
    chosen = [claim for claim in claims if claim.where.startswith(where)]
    if not chosen:
        raise ValueError(f"no claim's where starts with {where!r}")
    reasons = list(
        dict.fromkeys((claim.paper, name) for claim in chosen for name in claim.findings)
    )
    rows = [
        [
            claim.where + (" †" if claim.inferred else ""),
            claim.published,
            computed(claim, claim.recomputed),
            computed(claim, claim.corrected),
            MARKS[claim.reproduces],
            MARKS[claim.holds],
            " ".join(f"[{reasons.index((claim.paper, name)) + 1}]" for name in claim.findings),
        ]
        for claim in chosen
    ]
    findings = [load(paper).findings[name] for paper, name in reasons]
    notes = [f"[{n}] {KINDS[f.kind].capitalize()}. {f.cause}" for n, f in enumerate(findings, 1)]
    if any(claim.inferred for claim in chosen):
        notes.append("† Rests on inputs or equations that we inferred.")
    header = ["Where", "Published", "Recomputed", "Corrected", "Reproduces", "Holds", "Why"]
    shown = 7 if reasons else 6
    return _render(header[:shown], [row[:shown] for row in rows], caption, notes)


def agreement(cases: Iterable[str], routes: Mapping[str, Any], *, caption: str) -> Output:
    """Show several routes to the same numbers, and raise ``AssertionError`` if they differ.

    Each route must match the first to 1e-9 relative, or to four standard errors if it is an
    ``Estimate`` or a list of them.
    """
    cases, first = list(cases), next(iter(routes))
    reference = np.asarray(routes[first], dtype=float)
    columns: dict[str, Any] = {"Case": cases}
    for name, route in routes.items():
        pieces = [route] if isinstance(route, Estimate) else list(route)
        if isinstance(pieces[0], Estimate):
            values = np.hstack([piece.value for piece in pieces])
            errors = np.hstack([piece.standard_error for piece in pieces])
            columns[name] = [
                f"{v:.5g} ± {text_of(float(f'{e:.2g}'))}"
                for v, e in zip(values, errors, strict=True)
            ]
        else:
            values, errors = np.asarray(pieces, dtype=float), np.zeros(len(pieces))
            columns[name] = values
        allowed = 1e-9 * np.abs(reference) + 4 * errors
        for case, value, expected, limit in zip(cases, values, reference, allowed, strict=True):
            if not abs(value - expected) <= limit:
                raise AssertionError(f"{case}: {name} gives {value!r}, {first} gives {expected!r}")
    return table(columns, caption=caption, digits=7)
