"""Appraisal: the public entry."""

import math
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor

import numpy as np

from netdesign.equilibrium import TIGHT_GAP
from netdesign.model import InputError, Network
from netdesign.model.checks import check_network, check_number
from netdesign.model.money import DISCOUNT, YEARS, check_discount, check_life, yearly_periods
from netdesign.model.run import Progress, Run, Status
from netdesign.studies.appraisal.fuel import fuel_curves, has_speeds
from netdesign.studies.appraisal.matching import matched
from netdesign.studies.appraisal.result import Accounts, AppraisalResult, Terms
from netdesign.studies.appraisal.sensitivity import tornado
from netdesign.studies.appraisal.years import Case, Valuer
from netdesign.studies.costs import Costs

MOST_YEARS = 200
_MOST_GROWTH = 1000.0  # times the trips, over all years
_SMALL = 200  # links, up to which solving every year costs next to nothing


def appraise(
    network: Network,
    *,
    baseline: Network,
    capital: float | Sequence[float] = 0.0,
    years: int = YEARS,
    discount: float = DISCOUNT,
    periods_a_year: float | None = None,
    running_cost: float = 0.0,
    growth: float = 0.0,
    life: float | None = None,
    opens: Mapping[str, int] | None = None,
    value_of_time: float | None = None,
    carbon_price: float | None = None,
    fuel: Mapping[str, str] | None = None,
    every_year: bool = False,
    sensitivity: bool = False,
    executor: Executor | None = None,
    gap: float = TIGHT_GAP,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> AppraisalResult:
    """Value the scheme `network` against `baseline`, whose trips and demand curves both use.

    capital: spent in year 0, or a list for the years 0, 1, ...
    years, discount, growth: year y, from 1, has (1 + growth)^y times the trips, and counts
        (1 + discount)^-y.
    periods_a_year: how often the modelled traffic recurs; 500. Times of day bring their own.
    running_cost: money a year.
    life: years. Capital is then spent again when it ends, and the unused part is credited last.
    opens: by link id, the first year in which it is built or widened; by default year 1.
    value_of_time: money an hour, in place of the toll weight. Classes have their own.
    carbon_price: money a tonne of CO2. `fuel` gives a class its own curve, as "A/B/C/D/KG".
    every_year: with growth, solve all years of a large network, and fill in none.
    sensitivity: also vary demand, value of time, elasticity and capital, on `executor` if given.
    """
    for each in (network, baseline):
        check_network(each)
    check_number("The gap", gap, positive=True)
    _check_horizon(years, discount, growth)
    costs = _costs(network, int(years), capital, life, running_cost, opens or {})
    check_number("The carbon price", carbon_price or 0.0)
    periods, curves = yearly_periods(baseline, periods_a_year), fuel_curves(baseline, fuel or {})
    run, notes = Run(time_limit, progress), list[str]()
    terms = Terms(costs, int(years), discount, growth, periods, carbon_price, curves)
    case = Case(*matched(network, baseline, value_of_time, notes), terms, gap)
    if (carbon_price or fuel) and not (has_speeds(case.scheme) and has_speeds(case.baseline)):
        raise InputError("Fuel and carbon need link lengths, and known units of length and time.")

    valuer = Valuer(run.keep_alive)
    before, after = valuer.state(case, None, 0), valuer.state(case, (), 0)
    accounts = valuer.accounts(case, every_year=every_year or len(network.links) <= _SMALL, run=run)
    swings = tornado(case, accounts, executor, run) if sensitivity else ()
    notes += _assumed(case, periods_a_year, value_of_time)
    notes += _doubts(accounts)
    status = run.status
    if valuer.worst_gap > gap:
        status = Status.STALLED if status is Status.CONVERGED else status
        notes.append(f"The relative gap stopped falling at {valuer.worst_gap:.1e}.")
    return AppraisalResult(
        status=status,
        method="appraisal",
        baseline=before,
        equilibrium=after,
        objective=float(accounts.so_far[-1]),
        lower_bound=None,
        history=tuple(run.history),
        seconds=run.seconds,
        notes=tuple(notes),
        terms=terms,
        years=accounts,
        sensitivity=swings,
    )


def _check_horizon(years: int, discount: float, growth: float) -> None:
    if not 1 <= years <= MOST_YEARS or years != int(years):
        raise InputError(
            f"The number of years must be a whole number from 1 to {MOST_YEARS}; it is {years}."
        )
    check_discount(discount)
    if not -1 < growth < 1 or abs(math.log1p(growth)) * years > math.log(_MOST_GROWTH):
        raise InputError(
            f"Growth is a rate per year, such as 0.02 for 2 %, and may change the trips at most "
            f"{_MOST_GROWTH:,.0f} times in {years} years; it is {growth:g}."
        )


def _costs(
    network: Network,
    years: int,
    capital: float | Sequence[float],
    life: float | None,
    running_cost: float,
    opens: Mapping[str, int],
) -> Costs:
    amounts = np.trim_zeros(np.array(capital, dtype=np.float64).ravel(), "b").tolist()
    for amount in amounts:
        check_number("The capital cost", amount)
    if len(amounts) > years + 1:
        raise InputError(
            f"Capital is spent until year {len(amounts) - 1}, but the appraisal ends with year "
            f"{years}. Give it more years."
        )
    check_number("The operating cost", running_cost)
    if life is not None:
        check_life(life)
    network.links.positions(list(opens))
    for link, year in opens.items():
        if not 1 <= year < math.inf or year != int(year):
            raise InputError(f"Link {link} must open in a whole year from 1; it is {year:g}.")
    first = {str(link).strip(): int(year) for link, year in opens.items()}
    return Costs(tuple(amounts), life, float(running_cost), first)


def _assumed(case: Case, periods: float | None, value_of_time: float | None) -> Iterator[str]:
    network, used = case.baseline, case.terms.periods_a_year
    if len(network.times) and periods not in (None, used):
        yield "Each time of day has its own days per year, so the annualisation factor is not used."
    if periods is None and not len(network.times):
        yield f"No annualisation factor is given, so {used:g} periods per year are assumed."
    if value_of_time is None and network.toll_weight == 1 and not len(network.classes):
        yield (
            "No value of time is given, so one unit of money counts as one unit of time "
            f"({network.units.time_label})."
        )
    unknown = sum(int(np.isnan(each.links.length).sum()) for each in (case.scheme, network))
    if unknown and has_speeds(network):
        yield "Links without a length count nothing toward distance, fuel and CO2."


def _doubts(accounts: Accounts) -> Iterator[str]:
    error, advice = accounts.today(accounts.error), "A smaller relative gap reduces that error."
    if abs(accounts.today(accounts.gain)) <= error:
        yield (
            f"The gain is within the numerical error of the equilibria, so it may be zero. {advice}"
        )
    elif abs(accounts.so_far[-1]) <= error:
        yield (
            "The net present value is within the numerical error of the equilibria, so its sign "
            f"is uncertain. {advice}"
        )
