"""Factorial experiments from long data, as in the R package afex."""

__all__: list[str] = []
