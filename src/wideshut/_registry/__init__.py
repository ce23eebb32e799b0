"""Plugins: finding them, and turning names into objects."""
