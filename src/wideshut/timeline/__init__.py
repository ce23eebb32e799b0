"""The figure that `--plot timeline` draws, for a run or a comparison with leases."""

from wideshut._report.timeline import plot_timeline

__all__ = ["plot_timeline"]
