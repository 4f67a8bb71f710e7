"""The papers: their formulas as printed, their published values, and the ledger of claims."""

from stocktake.papers.catalogue import claims
from stocktake.papers.claim import Claim

__all__ = ["Claim", "claims"]
