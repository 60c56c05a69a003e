"""Discounting, and the assumptions about money that hold unless others are given."""

import math

from netdesign.model.checks import check_number
from netdesign.model.errors import InputError
from netdesign.model.network import Network

YEARS = 30
DISCOUNT = 0.04
PERIODS_A_YEAR = 500.0  # two peak hours on 250 working days


def check_discount(rate: float) -> None:
    if not 0 <= rate < 1:
        raise InputError(
            f"The discount rate must be from 0 to below 1, such as 0.04 for 4 %; it is {rate:g}."
        )


def check_life(years: float) -> None:
    if not 1 <= years < math.inf:
        raise InputError(f"The service life must be 1 year or more; it is {years:g}.")


def annuity(discount: float, years: float) -> float:
    """What 1 at the end of each of so many years is worth today."""
    return -math.expm1(-years * math.log1p(discount)) / discount if discount else float(years)


def yearly_periods(network: Network, given: float | None) -> float:
    """How often a year the modelled traffic recurs. Times of day bring their own days."""
    if given is not None:
        check_number("The annualisation factor (periods per year)", given, positive=True)
    return float(network.times.days.max()) if len(network.times) else given or PERIODS_A_YEAR


def at_value_of_time(network: Network, value: float | None) -> Network:
    """The network with the toll weight that this much money an hour implies."""
    if value is None:
        return network
    check_number("The value of time", value, positive=True)
    if len(network.classes):
        raise InputError(
            "Each class of this network has its own value of time, so a single value does not "
            "apply. Leave it out, or change value_of_time in the table of classes."
        )
    weight = network.units.valued_time[0] / value
    return network if weight == network.toll_weight else network.replace(toll_weight=weight)
