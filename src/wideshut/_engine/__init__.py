"""The one engine under `solve`, `select` and the planner: a model, its kernels, and a driver."""
