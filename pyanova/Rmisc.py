"""Means with their standard errors, as in the R package Rmisc."""

__all__: list[str] = []
