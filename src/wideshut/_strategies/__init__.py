"""Reductions, settings and generic strategies, written against the protocols alone."""
