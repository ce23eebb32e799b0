"""Bytes to a `Table`, and writing files whole."""
