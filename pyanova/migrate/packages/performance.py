"""The functions of performance."""
