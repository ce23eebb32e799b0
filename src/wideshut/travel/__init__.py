"""Travel times as a table for other tools, as `wideshut matrix` writes it.

table = wideshut.travel.matrix("sites.csv", "calls.csv", roads="county.osm.pbf")
table.to_frame()
"""

from wideshut.travel._matrix import TravelMatrix, matrix

__all__ = ["TravelMatrix", "matrix"]
