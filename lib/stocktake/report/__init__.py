"""Tables, figures and explorers for the notebooks. Needs the ``notebooks`` extra."""

from stocktake.report.figures import axes, compare, figure, style
from stocktake.report.tables import agreement, ledger_table, table

__all__ = ["agreement", "axes", "compare", "figure", "ledger_table", "style", "table"]
