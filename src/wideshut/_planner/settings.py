"""Every number that steers the planner. They were chosen together, on the scoreboard's data."""

from attrs import frozen


@frozen
class Settings:
    # What is read of the past.
    least_runs: int = 14  # Two weeks of days are always read.
    most_runs: int = 400  # Over two weeks of hours are, if they are short:
    most_requests: int = 60_000  # that is, while they hold no more requests than this.
    most_sampled: int = 20_000  # So many of their requests are drawn for the pool.
    cycle_requests: int = 200  # A cycle shows in so many of the commonest requests,
    cycle_sample: int = 1_000  # among so many of each run.

    # Which past runs count most.
    cycles: tuple[int, ...] = (2, 3, 4, 5, 6, 7, 12, 24, 52, 168)  # Those that calendars have.
    fadings: tuple[float, ...] = (0.25, 0.75)  # A run's weight, against the one after it.
    strengths: tuple[float, ...] = (0.3, 0.7, 0.97)  # The weight a rule places; the rest is even.
    powers: tuple[float, ...] = (0.0, 0.1, 0.3, 1.0)  # Of the likelihood: arrivals are correlated.
    pooled_share: float = 0.25  # Of all runs in each run's demand, since one misses much by chance.
    least_tests: int = 4  # A rule is tried on at least so many past runs,
    most_tests: int = 48  # and at most so many.
    rule_errors: float = 3.0  # Standard errors by which it must win. The tests are not independent.
    opening_share: float = 0.25  # The first part of a run, from which the rest is foretold.

    # How far the runs' own record corrects the chance that a request comes.
    checkpoints: tuple[float, ...] = (0.0, 0.25, 0.5)  # Shares of a run at which that is tested.
    most_trust: float = 0.99  # Independent draws keep a little weight,
    record_errors: float = 2.5  # unless they are off by so many standard errors.
    least_shared: int = 4  # Runs that share so many requests, and repeat none, are regular.
    most_compared: int = 80_000  # Runs with more requests in all are taken not to be.

    # Whether this run or the history foretells the arrivals.
    history_evidence: float = 10.0  # The history starts as if it had foretold so many.
    least_belief: float = 0.05  # Each keeps this share, so that it can win again.

    # With a forecast.
    forecast_runs: int = 32  # So many runs stand for it, to show its rarer requests, if short.
    forecast_growth: float = 2.0  # A new one takes a whole new plan, so the run must so grow first.

    # With no history. These are modest, since buying ahead of need makes a guard change sides.
    served_share: float = 0.6  # The run goes on for this share of its requests so far,
    listed_share: float = 0.25  # and this share of those that the instance lists,
    listed_for_each: int = 5  # but no more of those than so many for each arrival.
    most_listed: int = 3_000  # A longer list is not read.
    listed_evidence: float = 0.1  # That a request is listed counts as so many arrivals of it.
    stand_in_weight: float = 1.0  # Sites that stand in for requests count as so many, all together.

    # The room in the pool, which bounds memory and the time of one plan.
    most_rows: int = 4_000
    most_pairs: int = 400_000
    most_routes: int = 200  # Rows of a problem with no view, each of which costs many calls.
    most_remembered: int = 20_000  # Requests whose row is known without asking the problem.
    merging_sites: int = 3  # In a metric, requests share a row if so many nearest sites agree.

    # The candidates that a row keeps, where it has very many.
    kept_holders: int = 128  # Among sites, for each that it needs.
    near_sites: int = 64  # At each scale, in a metric,
    near_items: int = 512  # and elsewhere.
    many_sites: int = 3_000  # Among more, an index finds the candidates,
    near_among_many: int = 32  # and so many are kept at each scale.
    scale_share: float = 0.25  # Each scale has this share of the items of the one before it.
    price_power: int = 4  # An item at half the price is 2⁴ times as likely to be kept.

    # What to buy.
    least_share: float = 1e-6  # Of a price: so an owned item beats one that is sure to be bought.
    sharing: float = 0.85  # Missed requests come to share items, so each counts for less than one.
    regret_patience: float = 3.0  # An item is a rival in a few purchases by chance alone.
    triggers: tuple[float, ...] = (0.0, 0.2, 0.5)  # Losses, as shares of a price, that end a wait.
    flexibility: float = 0.11  # Who waits can change the plan, which is worth this of a price.
    most_rivals: int = 8  # Cheaper items that are weighed against a planned one.

    # Effort with a view, in steps of the engine's search.
    kicks_for_each_pair: int = 100  # A search looks for a better plan for so long,
    most_kicks: int = 4_000_000  # up to this,
    first_effort: int = 8  # and the first one so many times as long.
    most_descent: int = 20_000_000  # Moves before that stop here, so that no request waits long.
    plan_charge: int = 150_000  # What a plan costs beside its search,
    pair_charge: int = 15  # and for each of its pairs.
    cover_allowance: tuple[int, int] = (1_200_000_000, 30_000)  # For a run, and for each request.
    site_allowance: tuple[int, int] = (10_000_000, 5_000)  # The same, in pairs that plans read.
    site_growth: float = 1.2  # Sites are planned again whenever the run has grown by this factor,
    longest_wait: int = 10_000  # or by so many requests.

    # With a clock.
    most_futures: int = 32  # So many runs that may come are planned for together,
    most_future_rows: int = 8_000  # while they hold no more requests than this.
    most_celled: int = 3_000  # So many past requests show how demand moves with the clock.
    mixings: tuple[float, ...] = (1e6, 300.0, 30.0, 3.0, 0.3)  # From not at all to slot by slot.
    departure_factor: float = 2.0  # A run departs if it is so many times as odd as any past one.
    cell_doubt: float = 1.0  # What came in n slots of this run recurs (n - 1)/(n + this) as often.
    future_growth: float = 1.3  # Futures that rest on this run are redrawn once it has so grown.
    hindsight: float = 1.4  # A future knows what will come, so its own purchases cost this more.
    first_charge: float = 0.3  # An ascent starts at this share of what each request pays alone,
    ascent_rounds: int = 60  # and later goes on from the last one, for so many rounds.
    row_charge: int = 20_000  # The steps that asking the problem about a request is worth.
    clock_allowance: tuple[int, int] = (1_000_000_000, 100_000)  # For a run, and each request.

    # With a clock and no view.
    route_hindsight: float = 0.7  # `hindsight` is 1 + the requests for each route, to this power.
    long_starts: int = 4  # A new plan is searched for again from long terms so many times,
    kept_share: float = 0.5  # each with this share of those in the best plan so far.
    clock_route_allowance: tuple[int, int] = (20_000, 2)  # In calls of `cheapest`.

    # Effort with no view, in calls of `cheapest`.
    first_calls: int = 800
    later_calls: int = 150
    route_allowance: tuple[int, int] = (1_000, 2)
    route_growth: float = 2.0
    sharing_rounds: int = 2  # Of splitting each price among those who might use the item.
    most_options: int = 4  # Ways that are kept for each request,
    rival_options: int = 2  # and that are weighed when it comes.
    shunning: int = 16  # The next way is found with the items of the last so many times dearer.
    most_tried: int = 64  # Unused items that are tried for all who have them as an option.
    surest: float = 1 - 1e-3  # No chance counts as more, so that its rate is finite.
    least_gain: float = 1e-9  # A smaller share of the cost may be rounding.


SETTINGS = Settings()
