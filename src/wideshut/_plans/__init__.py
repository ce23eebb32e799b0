"""Saved plans and universal maps."""
