"""The `multicover` problem."""

from wideshut_multicover._problem import Multicover, WithNeed

__all__ = ["Multicover", "WithNeed"]
