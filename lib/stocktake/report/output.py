"""What a cell shows."""

from dataclasses import dataclass


@dataclass(frozen=True, repr=False)
class Output:
    """HTML for Jupyter and the website, and plain text for anywhere else."""

    html: str
    text: str

    def _repr_html_(self) -> str:
        # MathJax would read a dollar sign in a table as the start of a formula.
        return f'<div class="stocktake tex2jax_ignore mathjax_ignore">{self.html}</div>'

    def __repr__(self) -> str:
        return self.text
