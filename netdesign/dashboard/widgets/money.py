"""The project's one set of money assumptions, which every page reads and any page can edit."""

from dataclasses import dataclass
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from netdesign.dashboard.state.session import workspace
from netdesign.dashboard.widgets.settings import bound
from netdesign.dashboard.widgets.text import literal
from netdesign.model import Network
from netdesign.model.money import DISCOUNT, YEARS, at_value_of_time, yearly_periods
from netdesign.views import words

# A project of version 1 could have a second value of time. It holds until the project's is set.
CAPACITY_VALUE = "capacity_value_of_time"


@dataclass(frozen=True)
class Money:
    value_of_time: float | None  # None where the network's own holds
    periods_a_year: float
    years: int
    discount: float
    growth: float

    def valued(self, network: Network) -> Network:
        return network if len(network.classes) else at_value_of_time(network, self.value_of_time)


def own_value_of_time(network: Network) -> float:
    """What the network's toll weight implies."""
    return network.units.valued_time[0] / (network.toll_weight or 1.0)


def _number(name: str, default: float, least: float, most: float) -> float:
    value = workspace().get(name, default)
    return float(default if value is None else min(max(value, least), most))


def money() -> Money:
    space = workspace()
    network, value = space.network, _number("value_of_time", 0.0, 0.0, 1e12)
    usual = space.base.choices.get("sequence_discount", 100 * DISCOUNT)  # a sample of version 1
    return Money(
        None if len(network.classes) else value or None,
        yearly_periods(network, _number("periods_a_year", 0.0, 0.0, 1e9) or None),
        int(_number("years", YEARS, 1, 200)),
        round(_number("discount", usual, 0.0, 100.0) / 100, 12),
        round(_number("growth", 0.0, -50.0, 100.0) / 100, 12),
    )


def _input(label: str, name: str, value: float | None, **options: Any) -> None:
    space = workspace()

    def store(new: float | None) -> None:
        space.set(name, new)
        if name == "value_of_time":
            space.set(CAPACITY_VALUE, None)

    bound(st.number_input, label, f"{name}:{space.loads}", value, store, **options)


def _value_label(network: Network) -> str:
    return f"{network.units.money or 'money'} {network.units.valued_time[1]}"


def _edit(network: Network, now: Money) -> None:
    space, plain = workspace(), {"format": "%g", "min_value": 0.0}
    st.caption("These values apply to the whole project, on every page.")
    left, right = st.columns(2)
    with left:
        key, name = f"currency:{space.loads}", network.units.money
        meaning = "A name only, such as EUR. Nothing is converted."
        bound(st.text_input, "Currency", key, name, space.set_currency, max_chars=12, help=meaning)
        _input("Appraisal period (years)", "years", now.years, min_value=1, max_value=200)
        rates = plain | {"max_value": 100.0, "step": 0.5}
        _input("Discount rate (% per year)", "discount", round(100 * now.discount, 10), **rates)
    with right:
        if len(network.classes):
            st.caption("Each class has its own value of time, on the Network page.")
        else:
            own = own_value_of_time(network) if network.units.money else None
            _input(
                f"Value of time ({literal(_value_label(network))})",
                "value_of_time",
                now.value_of_time or own,
                step=1.0,
                placeholder="as in the files",
                help="What a driver would pay to save time.",
                **plain,
            )
        if len(network.times):
            st.caption("Each time of day has its own days per year, on the Network page.")
        else:
            meaning = "Modelled periods per year. 500 is two peak hours on 250 days."
            _input(
                "Annualisation factor",
                "periods_a_year",
                now.periods_a_year,
                step=50.0,
                help=meaning,
                **plain,
            )
        rates["min_value"] = -50.0
        _input("Traffic growth (% per year)", "growth", round(100 * now.growth, 10), **rates)


def _facts(network: Network, now: Money) -> dict[str, str]:
    value = now.value_of_time or own_value_of_time(network)
    worth = f"value of time {words.money(value)} {_value_label(network)}"
    if len(network.classes):
        worth = "values of time by class"
    elif now.value_of_time is None and network.toll_weight == 1:
        worth = f"no value of time, so 1 money unit counts as 1 {network.units.time or 'time unit'}"
    periods = "day" if len(network.times) else "period"
    return {
        "value_of_time": worth,
        "periods_a_year": f"{words.number(now.periods_a_year)} {periods}s per year",
        "years": words.count(now.years, "year"),
        "discount": f"{words.number(100 * now.discount)} % discount rate",
        "growth": f"{words.number(100 * now.growth)} % growth",
    }


def money_panel() -> DeltaGenerator:
    """The button that edits the assumptions. A page may add inputs of its own to its panel."""
    with (panel := st.popover("Money assumptions", icon=":material/payments:", width="stretch")):
        _edit(workspace().network, money())
    return panel


def money_caption(*used: str) -> None:
    """A line with the assumptions that this page uses, or all."""
    facts = _facts(workspace().network, money())
    line = ", ".join(facts[name] for name in used or facts)
    st.caption(literal(f"{line[0].upper()}{line[1:]}."))


def show_money(*used: str) -> Money:
    money_panel()
    money_caption(*used)
    return money()
