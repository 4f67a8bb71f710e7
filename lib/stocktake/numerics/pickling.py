"""Pickle objects that hold variables from ``stats.make_distribution``.

SciPy builds their classes on the fly, so plain pickle cannot find them by name.
"""

import io
import pickle
from typing import Any

from scipy import stats


class _Pickler(pickle.Pickler):
    def reducer_override(self, obj: Any) -> Any:
        kind = type(obj)
        if not kind.__qualname__.startswith("_make_distribution_rv_generic"):
            return NotImplemented
        formula = getattr(kind, "_pdf_formula", None)
        owner = getattr(formula, "__self__", None) or kind._pmf_formula.__self__
        return _variable, (owner, obj._original_parameters)


def _variable(family: Any, parameters: dict[str, Any]) -> Any:
    return stats.make_distribution(family)(**parameters)


def dumps(obj: Any) -> bytes:
    """Like ``pickle.dumps``. The result loads with ``pickle.loads``."""
    buffer = io.BytesIO()
    _Pickler(buffer).dump(obj)
    return buffer.getvalue()
