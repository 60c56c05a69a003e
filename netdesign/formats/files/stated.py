"""What a file says about one of its tables, beside the cells."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True, kw_only=True)
class Stated:
    """It loses to the planner's options and wins over any guess. A default says nothing."""

    by: str = "the file"  # who says so, for messages: "TNTP"
    crs: str | None = None
    units: Mapping[str, str] = field(default_factory=dict)  # our column name -> unit
    # Our column name -> a sentence on where the format keeps it. If the table lacks the column,
    # the sentence joins the error when the column is needed, and is a note when it is not.
    asks: Mapping[str, str] = field(default_factory=dict)
    aside: tuple[str, ...] = ()  # our column names that are not to be sought in the header
    kept: tuple[str, ...] = ()  # columns under our names that a choice of a rival leaves in use
    row_count: float | None = None

    # Links
    capacity_per_lane: bool | None = None
    two_way: bool | None = None  # of every row; if they differ, give a `direction` column
    lengths_fit_map: bool = True  # False: coordinates say nothing about the unit of length
    needs_capacity: bool = False  # a capacity of 0 is a fault even where the time is 0
    tolls_need_weight: bool = False  # tolls count only if a toll weight is given
    toll_weight: float | None = None
    distance_weight: float | None = None
    # For nodes that are numbered from 1. Other formats give nodes `zone_id` and `is_centroid`.
    zone_count: float = 0
    first_through_node: float = 0
    zones_first: bool = False  # zone nodes that come before all others are centroids

    # Trips
    matrix: str = ""  # its name, where a file can hold several
    total_trips: float | None = None
    spells_out_zeros: bool = False  # a pair with 0 trips is no pair
