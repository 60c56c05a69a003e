"""The budget, the horizon and the model of traffic on the Build sequence page."""

from typing import Any

import pandas as pd
import streamlit as st

from netdesign.dashboard.state.session import workspace
from netdesign.dashboard.widgets.money import money, show_money
from netdesign.dashboard.widgets.settings import setting
from netdesign.model import Network
from netdesign.sequencing import BuildProject
from netdesign.sequencing.problem import MOST_PERIODS
from netdesign.views.charts.sequence import budget_unit

_TRAFFIC = ("With congestion", "At free-flow times", "Up to hard capacities")


def _budget_table(budget: float, periods: int, unit: str) -> list[float]:
    """One budget a period. Those that the visitor has not changed follow the common one."""
    space = workspace()
    own: dict[str, float] = space.get("sequence_budgets", {})
    budgets = [float(own.get(str(period), budget)) for period in range(1, periods + 1)]
    key = f"sequence budgets {space.loads} {budgets}"

    def store() -> None:
        rows = st.session_state[key]["edited_rows"].items()
        changed = {str(int(row) + 1): edit["budget"] for row, edit in rows}
        space.set("sequence_budgets", {k: v for k, v in (own | changed).items() if v is not None})

    st.data_editor(
        pd.DataFrame({"Period": range(1, periods + 1), "budget": budgets}),
        key=key,
        on_change=store,
        hide_index=True,
        disabled=["Period"],
        column_config={"budget": st.column_config.NumberColumn(f"Budget ({unit})", min_value=0.0)},
    )
    return budgets


def _is_yearly() -> bool:
    return bool(workspace().get("sequence_yearly", bool(workspace().network.units.money)))


def periods_a_year() -> float | None:
    """How often the modelled traffic recurs in a period, if that is a year."""
    return money().periods_a_year if _is_yearly() else None


def limit_settings(network: Network, projects: tuple[BuildProject, ...]) -> dict[str, Any]:
    """The main options of `plan_sequence`."""
    unit, largest = budget_unit(network), max((project.cost for project in projects), default=1.0)
    label, limits = f"Budget per period ({unit})", {"min_value": 0.0, "step": 1.0, "format": "%g"}
    left, right = st.columns([2, 1], gap="xsmall", vertical_alignment="bottom")
    with left:
        budget = setting(st.number_input, label, "sequence_budget", largest, **limits)
    with right:
        periods = setting(
            st.number_input,
            "Periods",
            "sequence_periods",
            min(max(2, len(projects) + 1), MOST_PERIODS),
            min_value=2,
            max_value=MOST_PERIODS,
            help="Years, for example. A project is in use from the period after it is built.",
        )
    if setting(st.checkbox, "Budgets differ by period", "sequence_budgets_differ", False):
        budget = _budget_table(budget, periods, unit)
    saving = "Then a project may cost more than one period's budget."
    carry = setting(st.checkbox, "Carry over unspent budget", "sequence_carry", False, help=saving)
    usual = _TRAFFIC[int(network.links.constant.all())]
    traffic = _TRAFFIC[0]  # the other two need the simple model
    if not network.extensions:
        traffic = setting(st.selectbox, "Travel times", "sequence_traffic", usual, options=_TRAFFIC)
    growth = discount = 0.0
    label, meaning = "Each period is one year", "Gains count whole years, and are discounted."
    if setting(st.checkbox, label, "sequence_yearly", _is_yearly(), help=meaning):
        now = show_money("periods_a_year", "discount", "growth")
        growth, discount = now.growth, now.discount
    return {
        "budget": budget,
        "periods": periods,
        "carry_over": carry,
        "congested": traffic == _TRAFFIC[0],
        "hard_capacities": traffic == _TRAFFIC[2],
        "growth": growth,
        "discount": discount,
    }


def objective_settings(network: Network) -> dict[str, Any]:
    """The options that add to the objective."""
    units = network.units
    weight = setting(
        st.number_input,
        "Weight of spending in the objective",
        "sequence_spending_weight",
        0.0,
        min_value=0.0,
        format="%g",
        help=f"The travel cost, in {units.total_time_label}, that one unit of the budget is worth. "
        "Above 0, a project is built only if it saves more than it costs.",
    )
    charge = setting(
        st.number_input,
        f"Penalty per trip without a route ({units.time_label})",
        "sequence_no_route_cost",
        None,
        min_value=0.0,
        format="%g",
        placeholder="More than any route",
    )
    return {"spending_weight": weight} | ({"no_route_cost": charge} if charge else {})
