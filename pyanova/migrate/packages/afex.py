"""The functions of afex and ez."""
