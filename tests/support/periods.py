"""Demand whose periods differ: tiers at 1, 5 and 25, each holding the levels up to its own."""

from wideshut_set_cover import SetCover

TIERS = SetCover.from_sets({"low": [0], "middle": [0, 1], "top": [0, 1, 2]}, [1, 5, 25])
WEEKDAY, WEEKEND = [0, 0, 1, 1, 2, 1, 0], [0, 0, 1, 1, 0]


def calendar(days):
    """So many days from a Monday. Weekdays need the top tier, and weekends the middle one."""
    return [WEEKEND if day % 7 >= 5 else WEEKDAY for day in range(days)]
