"""Serving live requests from a plan, with a journal."""
