"""The engine under rules that its kernels do not know: closures, counts, groups and capacities."""
