"""One period of live serving: what is really owned and paid, and the strategy behind it."""

from __future__ import annotations

from datetime import datetime
from typing import Any, Generic

from attrs import asdict

from wideshut._ledger.ledger import Cost, Ledger, Step
from wideshut._ledger.result import step_to_dict
from wideshut._model.blame import checked_items
from wideshut._model.claims import Claims
from wideshut._model.errors import WideshutError
from wideshut._model.leases import own_ids, time_of
from wideshut._model.timetable import timetable_of
from wideshut._model.types import Items, Prices, R
from wideshut._model.values import Decision, Guarantee
from wideshut._plans.recipe import Recipe
from wideshut._serving.hiring import lease_status


class Period(Generic[R]):
    """While the strategy's own ledger agrees with the record, its steps are the real ones.

    From the first `difference` on, the record stands, and the strategy is followed lazily.
    """

    def __init__(self, recipe: Recipe[R], number: int) -> None:
        self._recipe = recipe
        self.number = number
        self._shadow = recipe.start()
        self._review = recipe.review()
        self._real: Ledger[R] | None = None
        self.difference: str | None = None
        self.upfront: Items = tuple(self._shadow.ledger.bought)
        self._bought = list(self.upfront)
        self._upfront_cost = float(self._shadow.ledger.cost.upfront)
        self._online = self._service = 0.0
        self.served = 0
        self._is_leased = timetable_of(recipe.instance.problem) is not None
        # With leases, the time of the latest request.
        self.now: datetime | None = None

    @property
    def cost(self) -> Cost:
        return Cost(self._upfront_cost, self._online, self._service)

    @property
    def owned(self) -> Items:
        return (*self._recipe.owned, *self._bought)

    @property
    def guarantee(self) -> Guarantee | None:
        return self._claims().guarantee

    def _claims(self) -> Claims:
        if self.difference:
            return Claims.none(f"the strategy's replay differs from the record {self.difference}")
        return self._review.claims(self._shadow.policy)

    def status(self, began: datetime | None = None) -> dict[str, Any]:
        """Leases are those in force at the latest request, or else when the period `began`."""
        recipe = self._recipe
        status = {
            "period": self.number,
            "served": self.served,
            "cost": self.cost.to_dict(),
            "upfront": own_ids(recipe.instance, self.upfront),
            "owned": own_ids(recipe.instance, self.owned),
            **asdict(self._claims()),
        }
        if not self._is_leased:
            return status
        hired = self._bought, len(self.upfront), recipe.advice.markup
        return status | lease_status(recipe.instance, recipe.owned, *hired, self.now or began)

    def see_late(self) -> None:
        self._review.see_late()

    def serve(self, request: R) -> Step[R]:
        shadow = self._shadow
        step = shadow.ledger.serve(shadow.policy, request)
        if self.difference:
            real = self._ledger()
            step = real.serve(_Decided(shadow.follow(step, real.prices)), request)
        self._count(step)
        return step

    def quote(self, request: R, *, is_over: bool = False) -> Step[R]:
        """The cheapest way at today's prices. The strategy is not asked, so it learns nothing."""
        problem, prices = self._recipe.instance.problem, self._ledger().prices
        if is_over:
            prices = self._recipe.late_prices(())
        use = checked_items(problem.cheapest(request, prices), prices, problem)
        buy = tuple(item for item in use if prices[item])
        service = float(problem.service_cost(request, use))
        return Step(request, buy, use, service, sum(map(prices.item, buy), 0.0))

    def restore_upfront(self, items: Items, paid: float) -> None:
        if set(items) != set(self.upfront):
            self.difference = "in what is bought early"
        self.upfront, self._bought, self._upfront_cost = items, list(items), paid

    def restore(self, step: Step[R]) -> None:
        """Count a recorded step, and let the strategy replay its request."""
        try:
            replayed = self._shadow.ledger.serve(self._shadow.policy, step.request)
        except WideshutError:
            replayed = None
        if not self.difference and (replayed is None or not self._are_alike(replayed, step)):
            self.difference = f"at request {self.served + 1}"
        self._count(step)

    def what_is_left_of_the_guarantee(self) -> str:
        guarantee, markup = self._review.claims().guarantee, self._recipe.advice.markup
        if guarantee is None:
            return "There was no guarantee to lose"
        times = f"{markup:g} times " if markup > 1 else ""
        return (
            f"The guarantee is weaker until the next period: this one costs at most the "
            f"{self.cost.total:g} paid so far, plus {times}the strategy's own cost, which is "
            f"{guarantee}"
        )

    def _are_alike(self, replayed: Step[R], stored: Step[R]) -> bool:
        """An answer does not show all that a step with a penalty uses, so that cannot count."""
        if replayed[1:3] == stored[1:3]:
            return True
        first, second = (step_to_dict(step, self._recipe.instance) for step in (replayed, stored))
        return all(first.get(part) == second.get(part) for part in ("buy", "use", "leases"))

    def _ledger(self) -> Ledger[R]:
        """The one that has what is really owned."""
        if self.difference and self._real is None:
            prices = self._recipe.late_prices(self._bought)
            self._real = Ledger(self._recipe.instance.problem, prices)
        return self._real or self._shadow.ledger

    def _count(self, step: Step[R]) -> None:
        self.served += 1
        if self._is_leased:
            self.now = time_of(self._recipe.instance, step.request)
        self._review.see((step.request,))
        self._service += step.service_cost
        if step.buy:
            self._online += step.paid
            self._bought += step.buy


class _Decided:
    def __init__(self, decision: Decision) -> None:
        self._decision = decision

    def serve(self, request: object, prices: Prices, /) -> Decision:
        return self._decision
