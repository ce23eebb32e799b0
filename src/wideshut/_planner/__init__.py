"""The planner: it forecasts demand, and advises the guided mode."""
