"""How many trips start and end in each zone."""

from typing import NamedTuple

import numpy as np

from netdesign.model import InputError, Network
from netdesign.model.arrays import Floats
from netdesign.model.checks import check_number

DAY = 10.0  # a day's traffic, in peak hours
HOUSEHOLD_RATE, JOB_RATE = 0.6, 0.4  # vehicle trips in a peak hour
_VISITS = 0.2  # the share of households' trips that go to other homes
_MOST_PER_LANE, _MOST_PER_ROAD = 3000, 6000  # an hourly capacity that no town's median road has


class TripEnds(NamedTuple):
    """By zone. The two have the same sum."""

    production: Floats
    attraction: Floats
    returning: bool  # they are homes and the places visited, so half the trips run the other way


def modelled_hours(network: Network) -> float:
    """How long the modelled traffic lasts. Capacities too large for an hour are a day's."""
    if len(network.times):
        return float(network.times.hours.sum())
    links = network.links
    roads = links.open & ~links.constant
    if network.hours != 1 or not roads.any():
        return network.hours
    most = np.where(links.lanes > 0, _MOST_PER_LANE * links.lanes, _MOST_PER_ROAD)
    is_connector = network.nodes.is_centroid[links.tail] | network.nodes.is_centroid[links.head]
    roads = roads & ~is_connector if (roads & ~is_connector).any() else roads
    return DAY if np.median((links.capacity / most)[roads]) > 1 else 1.0


def default_rates(network: Network) -> tuple[float, float]:
    """Vehicle trips of a household and to a job, in the time that the network models."""
    peak_hours = min(modelled_hours(network), DAY)
    household = network.choices.get("household_rate", HOUSEHOLD_RATE)  # a built town has its own
    job = network.choices.get("job_rate", JOB_RATE)
    if not all(isinstance(rate, int | float) for rate in (household, job)):
        household, job = HOUSEHOLD_RATE, JOB_RATE
    return round(household * peak_hours, 6), round(job * peak_hours, 6)


def trip_ends(network: Network, household_rate: float | None, job_rate: float | None) -> TripEnds:
    """A zone's own production and attraction, or else those of its households and jobs."""
    zones, usual = network.zones, default_rates(network)
    if not zones.totals:
        raise InputError(
            "The zones have no totals to make trips from. Give zone.csv the columns production "
            "and attraction, or households and jobs."
        )
    for name, values in zones.totals.items():
        check_number(f"Each zone's {name}", float(np.nanmin(values)))
    household_rate = usual[0] if household_rate is None else household_rate
    job_rate = usual[1] if job_rate is None else job_rate
    check_number("The trip rate of a household", household_rate)
    check_number("The trip rate of a job", job_rate)
    homes, jobs = household_rate * np.nan_to_num(zones.households), np.nan_to_num(zones.jobs)
    visited = job_rate * jobs + _VISITS * homes
    stated = ~(np.isnan(zones.production) & np.isnan(zones.attraction))
    production = np.where(np.isnan(zones.production), zones.attraction, zones.production)
    attraction = np.where(np.isnan(zones.attraction), zones.production, zones.attraction)
    production = np.where(stated, production, homes)
    attraction = np.where(stated, attraction, visited)
    for ends, columns in (
        (production, "production or households"),
        (attraction, "attraction or jobs"),
    ):
        if not ends.any():
            raise InputError(
                f"The zone totals are all 0, so there are no trips to make. Give some zones their "
                f"{columns} in zone.csv, and keep the trip rates above 0."
            )
    # What was counted on the external roads stands, if the other zones can make up the difference.
    inside = ~zones.external
    wanted = production.sum() - attraction[~inside].sum()
    if wanted > 0 and attraction[inside].any():
        attraction[inside] *= wanted / attraction[inside].sum()
    attraction *= production.sum() / attraction.sum()
    return TripEnds(production, attraction, bool(homes[~stated].any()))
