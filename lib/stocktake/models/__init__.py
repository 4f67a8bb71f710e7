"""The correct mathematics, one module per model. Knows no paper."""

__all__: list[str] = []
