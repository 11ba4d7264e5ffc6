"""The functions of agricolae."""
