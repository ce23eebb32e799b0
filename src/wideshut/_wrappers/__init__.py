"""Weights and penalties, each as a problem that wraps any other."""
