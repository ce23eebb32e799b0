"""Saved plans, universal maps and live serving."""
