"""Simulations and backtests."""
