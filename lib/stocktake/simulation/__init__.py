"""Each system played out from its rules. Uses none of the models' formulas."""

__all__: list[str] = []
