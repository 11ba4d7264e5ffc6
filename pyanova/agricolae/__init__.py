"""Comparisons of treatments and the tables of field designs, as in the R package agricolae."""

__all__: list[str] = []
