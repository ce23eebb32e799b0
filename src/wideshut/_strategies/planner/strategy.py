from wideshut._strategies.cheapest import Cheapest


class Planner(Cheapest):
    """The adviser. It does not plan yet, and takes the cheapest way."""
