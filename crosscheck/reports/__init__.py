"""Summing up a run."""
