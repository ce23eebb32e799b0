"""Local search over weighted demand."""
