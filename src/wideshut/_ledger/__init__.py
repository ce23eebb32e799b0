"""The only code that buys and counts."""
