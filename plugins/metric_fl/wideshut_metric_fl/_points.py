"""Metric facility location among sites with coordinates."""

from __future__ import annotations

import copy
from collections.abc import Iterable
from typing import Self

import numpy as np

import wideshut as ws
from wideshut_nmfl import SiteConnections

_SITE = (int, np.integer)


class PointLocation(SiteConnections):
    """Facility location on the plane or the globe: a request pays its distance to an open site.

    A request is any point, or the position of a site.

    Args:
        sites: The candidate sites.
        sites_only: Whether to refuse points. The metric algorithms then have smaller constants.
    """

    def __init__(self, sites: ws.Sites, costs: ws.Costs, *, sites_only: bool = False) -> None:
        super().__init__(sites, costs)
        self._sites_only = sites_only

    @property
    def is_metric(self) -> bool:
        """Always true."""
        return True

    @property
    def sites_only(self) -> bool:
        """Whether a request can only be a site."""
        return self._sites_only

    def cheapest(self, request: ws.Place, prices: ws.Prices, /) -> ws.Items:
        """The site of least price plus distance; the first of them on a tie."""
        if self._sites_only and not isinstance(request, _SITE):
            raise ws.InputError(f"this instance takes only its sites as requests, not {request}")
        return (self.sites.cheapest(request, prices),)

    def distances(self, site: int, /) -> ws.Floats:
        """The distance from `site` to every site."""
        return self.sites.distances(site)

    def narrowed(self, requests: Iterable[ws.Place], /) -> Self:
        """The same instance with `sites_only`, if every one of `requests` is a site."""
        if not all(isinstance(request, _SITE) for request in requests):
            return self
        narrow = copy.copy(self)
        narrow._sites_only = True
        return narrow
