"""What a project file holds. The names in quotes are the format, whatever the code calls them.

A kind lists its stored fields. `stored=attribute` says that the class has another name for one, and
`-attribute` that a field is not stored. A field that a file lacks gets the class's default. Any
other change to a stored name or meaning needs a step in migrations.py. So does a change to a
setting. Some settings and slots hold a network's `fingerprint`, which is thus stored too.
"""

from collections.abc import Callable
from functools import cache

import netdesign
from netdesign.studies import scenarios
from netdesign.studies.costs import Costs
from netdesign.studies.project import Project
from netdesign.studies.task import Outcome, Task

_RESULT = "status method baseline equilibrium objective lower_bound history seconds notes"


class Kind:
    def __init__(self, cls: type, *fields: str) -> None:
        words = " ".join(fields).split()
        self.cls = cls
        self.attributes = {w.split("=")[0]: w.split("=")[-1] for w in words if w[0] != "-"}
        self.left_out = {word[1:] for word in words if word[0] == "-"}


@cache
def solvers() -> dict[str, Callable[..., netdesign.Result]]:
    """The only functions that a file can name. The results of any other are not saved."""
    return {
        "design_tolls": netdesign.design_tolls,
        "design_capacity": netdesign.design_capacity,
        "plan_sequence": netdesign.plan_sequence,
        "find_braess_links": netdesign.find_braess_links,
        "sweep": netdesign.sweep,
        "check_in_region": netdesign.check_in_region,
        "estimate_trips": netdesign.estimate_trips,
        "calibrate": netdesign.calibrate,
        "appraise": netdesign.appraise,
    }


@cache
def kinds() -> dict[str, Kind]:
    """The only classes that a file can make."""
    # Imported here, so that the first map does not wait for the design packages.
    from netdesign.sequencing.result import PlannedProject, _Flows
    from netdesign.studies.appraisal.fuel import FuelCurve
    from netdesign.studies.appraisal.result import Accounts, Swing, Terms
    from netdesign.studies.sweeps import SweepPoint
    from netdesign.tolls.attempts import Attempt
    from netdesign.tolls.result import CostCurve

    return {
        "project": Kind(Project, "base scenarios active settings outcomes earlier region"),
        "scenario": Kind(scenarios.Scenario, "name edits costs"),
        "change links": Kind(
            scenarios.ChangeLinks,
            "label link_ids closed capacity speed_factor toll time_tolls banned_classes",
        ),
        "change turn": Kind(scenarios.ChangeTurn, "label from_link_id to_link_id penalty banned"),
        "change class": Kind(
            scenarios.ChangeClass, "label class_id value_of_time pce toll_factor distance_cost"
        ),
        "change time": Kind(scenarios.ChangeTime, "label time_id hours days"),
        "change response": Kind(
            scenarios.ChangeResponse, "label elasticity class_id response base_cost"
        ),
        "add link": Kind(
            scenarios.AddLink, "label from_node_id to_node_id capacity free_flow_time two_way"
        ),
        "scale demand": Kind(
            scenarios.ScaleDemand, "label factor zone_ids leaving arriving class_id time_id"
        ),
        "use design": Kind(scenarios.UseDesign, "label network"),
        "task": Kind(Task, "solver network options"),
        "outcome": Kind(Outcome, "task result"),
        "step": Kind(netdesign.Step, "iteration seconds stage objective lower_bound relative_gap"),
        "equilibrium": Kind(
            netdesign.Equilibrium,
            "network flow relative_gap excess_cost pair_cost free_flow -_routes",
            "flow_parts turn_parts trips_made gap_parts",
        ),
        "toll result": Kind(
            netdesign.TollResult,
            _RESULT,
            "optimum rule attempts cost_by_count curve least_revenue least_booths",
            "aim min_revenue point_cost running_cost revenue_by_count trade_off",
        ),
        "toll attempt": Kind(Attempt, "name objective seconds costs"),
        "cost curve": Kind(CostCurve, "untolled_flow cost breakpoints"),
        "capacity result": Kind(
            netdesign.CapacityResult,
            _RESULT,
            "added_capacity spending investment budget from_scratch quadratic value_of_time",
            "periods periods_a_year life discount",
            "guarantee estimate added_lanes unrounded_objective",
        ),
        "sequence result": Kind(
            netdesign.SequenceResult,
            _RESULT,
            "projects period_costs travel_costs baseline_costs unserved_trips budget spending",
            "discount_factors demand_factors added_capacity congested carry_over k_costs",
            "flows=_flows",
        ),
        "planned project": Kind(PlannedProject, "name link_ids cost period"),
        "period flows": Kind(_Flows, "first links flow parts"),
        "trips result": Kind(netdesign.TripsResult, _RESULT, "decay mean_time"),
        "calibration result": Kind(netdesign.CalibrationResult, _RESULT, "left_out"),
        "braess result": Kind(netdesign.BraessResult, _RESULT, "savings"),
        "region check": Kind(netdesign.RegionCheck, _RESULT, "area_baseline area_equilibrium"),
        "sweep result": Kind(netdesign.SweepResult, _RESULT, "over points"),
        "appraisal result": Kind(netdesign.AppraisalResult, _RESULT, "terms years sensitivity"),
        "appraisal terms": Kind(
            Terms, "costs years discount growth periods_a_year carbon_price fuel"
        ),
        "costs": Kind(Costs, "capital life running_cost opens"),
        "fuel curve": Kind(FuelCurve, "a b c d co2"),
        "accounts": Kind(
            Accounts,
            "discount_factor user_gain revenue carbon_gain running_cost capital",
            "vehicle_km fuel co2 error solved",
        ),
        "swing": Kind(
            Swing,
            "factor centre low high npv_low npv_high switching_value searched_from searched_to",
        ),
        "sweep point": Kind(SweepPoint, "value cost baseline_cost lower_bound note"),
    }
