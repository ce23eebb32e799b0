"""For research on online algorithms: predictions, the best policy, and requests as rows."""

from wideshut._model.strategy import Forecaster
from wideshut._model.views import Additive
from wideshut._registry.hooks import Forecasters
from wideshut._strategies.best_online import BestOnline
from wideshut._strategies.settings import PredictedSetting

__all__ = ["Additive", "BestOnline", "Forecaster", "Forecasters", "PredictedSetting"]
