"""For the authors of wrappers, which turn any problem into another, and of clocks."""

from wideshut._model.calendar import Calendar, read_length
from wideshut._model.formulations import formulate_demand
from wideshut._model.instance import ProblemWrapper
from wideshut._model.timetable import Term, Timetable
from wideshut._model.views import Clocked
from wideshut._registry.hooks import Wrappers
from wideshut._wrappers.base import WrappedInstance, WrappedProblem

__all__ = [
    "Calendar",
    "Clocked",
    "ProblemWrapper",
    "Term",
    "Timetable",
    "WrappedInstance",
    "WrappedProblem",
    "Wrappers",
    "formulate_demand",
    "read_length",
]
