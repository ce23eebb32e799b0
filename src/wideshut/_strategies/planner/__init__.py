"""The planner: the adviser of the guided mode."""
