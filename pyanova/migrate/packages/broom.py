"""The functions of broom."""
