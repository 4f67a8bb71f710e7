"""Finds the papers. Any folder here with a ``paper.toml`` is one."""

from functools import cache
from importlib import import_module
from importlib.resources import files

from stocktake.papers.claim import Claim
from stocktake.papers.paper import Paper, load


def papers() -> list[Paper]:
    """Every paper, in the order of the book."""
    folders = files(__package__).iterdir()
    found = [load(folder.name) for folder in folders if folder.joinpath("paper.toml").is_file()]
    return sorted(found, key=lambda paper: (paper.order, paper.key))


@cache
def _claims_of(key: str) -> tuple[Claim, ...]:
    return tuple(import_module(f"{__package__}.{key}.ledger").claims())


@cache
def measures(key: str) -> dict[str, float]:
    """The computed figures that a paper's ``paper.toml`` quotes as ``[[name:format]]``."""
    return import_module(f"{__package__}.{key}.ledger").measures()


def claims(paper: str | None = None) -> list[Claim]:
    """The ledger: every number and stated trend of every paper, or of the one named.

    The verdicts are computed on the first call, which takes a few seconds.

    Examples
    --------
    >>> first = claims("reserve_stock")[0]
    >>> first.where, first.published, round(first.corrected, 2), first.verdict
    ('Table (i), r = 30', '6.98', 213.76, 'reproduces only')
    """
    keys = [known.key for known in papers()]
    if paper is not None and paper not in keys:
        raise ValueError(f"paper must be one of {', '.join(keys)}, got {paper!r}")
    return [claim for key in keys if paper in (None, key) for claim in _claims_of(key)]
