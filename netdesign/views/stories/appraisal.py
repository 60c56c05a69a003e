"""The story of an appraisal, which is a short business case; and several schemes ranked."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from netdesign.equilibrium import Equilibrium
from netdesign.model import Network
from netdesign.studies.appraisal import AppraisalResult, fuel
from netdesign.studies.appraisal.result import Swing
from netdesign.views import words
from netdesign.views.cash_flow import cash_flow_sheets
from netdesign.views.charts import appraisal as charts
from netdesign.views.charts.appraisal import NPV, money_scale, swing_value
from netdesign.views.maps.flows import difference_map, flow_map
from netdesign.views.stories.gains import Gains
from netdesign.views.story import AFTER, BEFORE, CHANGE, Figure, Story
from netdesign.views.tables import link_table

_WORST_OFF = 3


def _on_links(baseline: Equilibrium, network: Network) -> Equilibrium:
    """For drawing: the baseline's flows on the scheme's links, matched by their ends."""

    def keys(each: Network) -> Iterator[tuple[str, str, int]]:
        seen, ids = Counter[tuple[str, str]](), each.nodes.ids
        for ends in zip(ids[each.links.tail], ids[each.links.head], strict=True):
            seen[ends] += 1
            yield *ends, seen[ends]

    flows = dict(zip(keys(baseline.network), baseline.flow, strict=True))
    flow = np.array([flows.get(key, 0.0) for key in keys(network)])
    return replace(baseline, network=network, flow=flow, flow_parts=None)


def _sum(amount: float, result: AppraisalResult) -> str:
    unit, size = money_scale(result)
    return f"{words.number(amount / size)} {unit}"


def _headline(result: AppraisalResult, name: str) -> str:
    span = f"over {words.count(result.terms.years, 'year')}"
    if abs(result.npv) <= result.npv_error:
        return f"{name} neither gains nor loses {span}, within the error of the calculation."
    costs = result.terms.costs
    if result.npv > 0 and not any(costs.capital) and not costs.running_cost:
        gains = f"its gains {span} are worth {_sum(result.npv, result)} today"
        return f"{name}: {gains}. It has no costs yet, so give them to see whether it pays."
    verdict = "pays" if result.npv > 0 else "does not pay"
    text = f"{name} {verdict}: its net present value {span} is {_sum(result.npv, result)}."
    if result.bcr is None:
        return text
    back = f", and it pays back in year {result.payback_year}" * bool(result.payback_year)
    return f"{text} Benefit over cost is {result.bcr:.2f}{back}."


def _figures(result: AppraisalResult) -> list[Figure]:
    (unit, size), years, money = money_scale(result), result.years, result.terms.costs
    ratio = "Discounted gains less running cost, over discounted capital. Above 1 it pays."
    back = "From this year on, the discounted gains so far cover the costs so far."
    return [
        Figure(
            f"NPV ({unit})",
            words.number(result.npv / size),
            f"{NPV}: all gains less all costs, discounted to year 0.",
        ),
        Figure(
            "Benefit / cost", "No capital" if result.bcr is None else f"{result.bcr:.2f}", ratio
        ),
        Figure("Payback year", str(result.payback_year or "None"), back),
        Figure(f"Capital ({unit}, once)", words.number(sum(money.capital) / size)),
        Figure(
            f"Gain ({unit} a year)",
            words.number(years.gain[1] / size),
            "In year 1: user gains, toll revenue and any priced carbon, before costs.",
        ),
    ]


def _money_table(result: AppraisalResult) -> pd.DataFrame:
    years, unit = result.years, words.money_unit(result.equilibrium.network)
    rows = charts.parts(result) | {"Net": years.net}
    return pd.DataFrame(
        {
            "Part": list(rows),
            f"Year 1 ({unit} a year)": [amounts[1] for amounts in rows.values()],
            f"All years, present value ({unit})": list(map(years.today, rows.values())),
        }
    )


def year_table(result: AppraisalResult) -> pd.DataFrame:
    years, unit = result.years, words.money_unit(result.equilibrium.network)
    amounts = {
        "User gain": years.user_gain.sum(axis=1),
        "Revenue": years.revenue,
        "Carbon": years.carbon_gain,
        "Running cost": years.running_cost,
        "Capital": years.capital,
    }
    amounts = {name: values for name, values in amounts.items() if values.any()}
    amounts |= {"Net, discounted": years.net * years.discount_factor, "Sum so far": years.so_far}
    columns = {f"{name} ({unit})": values for name, values in amounts.items()}
    return pd.DataFrame({"Year": np.arange(len(years.net)), **columns})


def _key_years(result: AppraisalResult) -> pd.DataFrame:
    table, last = year_table(result), result.terms.years
    year, step = table["Year"], 1 if last <= 12 else 5 if last <= 60 else 20
    marked = year.isin([1, last, result.payback_year]) | (result.years.capital != 0)
    return table[marked | (year % step == 0)]


def _traffic_table(result: AppraisalResult) -> pd.DataFrame:
    years = result.years
    rows = {"Vehicle-km": years.vehicle_km, "Fuel (litres)": years.fuel, "CO2 (tonnes)": years.co2}
    titles = "Change in year 1", f"Change in year {result.terms.years}", "Change over all years"
    return pd.DataFrame(
        {"Measure": name, **dict(zip(titles, (row[1], row[-1], row.sum()), strict=True))}
        for name, row in rows.items()
        if row is not None
    )


def _switch(swing: Swing) -> str:
    if swing.switching_value is not None:
        return f"at {swing_value(swing, swing.switching_value)}"
    if swing.factor == "capital cost":
        return "not at any cost"
    ends = (swing_value(swing, value) for value in (swing.searched_from, swing.searched_to))
    return f"not from {' to '.join(ends)}"


def _sensitivity_table(result: AppraisalResult) -> pd.DataFrame:
    (unit, size), verb = money_scale(result), "Stops" if result.npv > 0 else "Starts"
    return pd.DataFrame(
        {
            "Assumption": swing.factor.capitalize(),
            "Tried": ",\u00a0".join(swing_value(swing, v) for v in (swing.low, swing.high)),
            f"NPV if lower ({unit})": np.nan if swing.npv_low is None else swing.npv_low / size,
            f"NPV if higher ({unit})": np.nan if swing.npv_high is None else swing.npv_high / size,
            f"{verb} paying": _switch(swing),
        }
        for swing in result.sensitivity
    )


def _how_sure(result: AppraisalResult) -> str:
    found = []
    for swing in result.sensitivity:
        if (value := swing.switching_value) is not None and swing.centre:
            way = "higher" if value > 1 else "lower"
            found.append(f"the {swing.factor} is {words.percent(abs(value - 1))} {way}")
        elif value is not None:
            found.append(f"trips respond to cost with an elasticity of {words.number(value, 2)}")
    verb = "stops" if result.npv > 0 else "starts"
    text = f"The scheme {verb} paying if {', or if '.join(found)}."
    if not found:
        text = "No single change that was tried alters the answer."
    if any(None in (swing.npv_low, swing.npv_high) for swing in result.sensitivity):
        text += " In a case without a value, a network cannot carry the trips."
    return f"{text} Each bar changes one assumption. The dotted line is where the NPV is 0."


def _who_gains(gains: Gains) -> str:
    table = gains.by_origin()
    losers = table[table[f"Gain per trip ({gains.money})"] < 0]
    text = "No origin loses on the whole."
    if len(losers):
        text = (
            f"Trips from {len(losers):,} of {words.count(len(table), 'origin')} lose on the whole, "
            f"most of all those from {', '.join(losers['Origin'].head(_WORST_OFF))}."
        )
    return f"{text} This is with today's trips and the whole scheme, before any use of revenue."


def _fuel_facts(result: AppraisalResult) -> dict[str, str]:
    network, terms = result.equilibrium.network, result.terms
    if result.years.fuel is None:
        return {"Fuel and CO2": "not counted: they need lengths, and units of length and time"}
    names, curves = {curve: name for name, curve in fuel.EXAMPLES.items()}, terms.fuel
    listed = [
        f"{class_id}: {names.get(curve) or '/'.join(f'{v:g}' for v in vars(curve).values())}"
        for class_id, curve in zip(fuel.class_ids(network), curves, strict=True)
    ]
    source = f" The named curves are examples from {fuel.SOURCE}." * any(c in names for c in curves)
    price = f"{words.money(terms.carbon_price or 0)} {words.money_unit(network)} a tonne of CO2"
    return {
        "Fuel": f"{'; '.join(listed)}.{source} Fuel has no price of its own here: what drivers "
        "pay for it counts only through the cost of distance.",
        "Carbon": price if terms.carbon_price else "counted, but not priced",
    }


def _assumptions(result: AppraisalResult, baseline: str) -> dict[str, str]:
    network, terms, costs = result.equilibrium.network, result.terms, result.terms.costs
    unit, (span, an_hour) = words.money_unit(network), network.units.valued_time
    spent = [f"{words.money(c)} {unit} in year {y}" for y, c in enumerate(costs.capital) if c]
    facts = {
        "Baseline": f"{baseline}. Both networks are solved with its trips.",
        "Years": f"1 to {terms.years}, discounted at {words.percent(terms.discount)} a year, in "
        "constant prices",
        "Growth of trips": f"{words.percent(terms.growth)} a year from year 0",
        "Capital": "; ".join(spent) or "none is given",
        "Running cost": f"{words.money(costs.running_cost)} {unit} a year",
    }
    if costs.life and spent:
        facts["Life"] = (
            f"{words.number(costs.life)} years. Capital is spent again when its life ends, and "
            "the unused part is credited in the last year."
        )
    if costs.opens:
        counts = sorted(Counter(costs.opens.values()).items())
        later = "; ".join(f"{words.count(size, 'link')} in year {year}" for year, size in counts)
        facts["Opening"] = f"{later}; all else in year 1"
    if not len(network.times):
        facts["Periods a year"] = f"{words.number(terms.periods_a_year)} × the modelled traffic"
    if not len(network.classes):
        facts["Value of time"] = f"{words.money(span / network.toll_weight)} {unit} {an_hour}"
    if result.years.revenue.any():
        facts["Tolls"] = "a transfer: a loss to users, and the same gain to the operator"
    return facts | _fuel_facts(result)


def _method(result: AppraisalResult) -> str:
    solved = np.flatnonzero(result.years.solved)
    if len(solved) == result.terms.years:
        return "An equilibrium of the scheme and of the baseline for every year's trips"
    return (
        f"An equilibrium of the scheme and of the baseline in years {', '.join(map(str, solved))}; "
        "the other years lie on a smooth curve through those"
    )


def appraisal_story(
    result: AppraisalResult, names: tuple[str, str] = ("The scheme", "the baseline")
) -> Story:
    """`names` has the scheme's, then the baseline's."""
    assert result.baseline is not None
    state, gains = result.equilibrium, Gains(result.equilibrium, result.baseline)
    before, error = _on_links(result.baseline, state.network), result.npv_error
    pictures = {
        "Money": partial(charts.waterfall, result),
        "Years": partial(charts.years_chart, result),
    }
    tables = {"Money": _money_table(result), "Who gains": gains.by_class()}
    texts = {"Who gains": _who_gains(gains)}
    if result.sensitivity:
        pictures["How sure"] = partial(charts.tornado_chart, result)
        tables["How sure"], texts["How sure"] = _sensitivity_table(result), _how_sure(result)
    if result.years.vehicle_km is not None:
        tables["Distance and CO2"] = _traffic_table(result)
    tables["Years"] = _key_years(result)
    if len(tables["Years"]) <= result.terms.years:
        texts["Years"] = "The CSV and Excel downloads have every year."
    return Story(
        result=result,
        question=f"Is it worth it? {names[0]} against {names[1]}",
        headline=_headline(result, names[0]),
        figures=_figures(result),
        maps={
            "Who gains": gains.origin_map,
            BEFORE: partial(flow_map, before),
            AFTER: partial(flow_map, state),
            CHANGE: partial(difference_map, state, before, ("scheme", "baseline")),
        },
        charts=pictures,
        tables=tables,
        texts=texts,
        links=link_table(state, before),
        csv_table=year_table(result),
        sheets=lambda: cash_flow_sheets(result) | {"Gains by origin": gains.by_origin()},
        first_tab="How sure" if result.sensitivity else "",
        method=_method(result),
        guarantee=f"The gaps of the equilibria could move the NPV by about "
        f"{words.number(error, 2)} {words.money_unit(state.network)}.",
        assumptions=_assumptions(result, names[1][:1].upper() + names[1][1:]),
    )


def ranked(results: Mapping[str, AppraisalResult]) -> dict[str, AppraisalResult]:
    return dict(sorted(results.items(), key=lambda item: -item[1].npv))


def ranking_headline(results: Mapping[str, AppraisalResult], baseline: str) -> str:
    """For results that are ranked."""
    name, best = next(iter(results.items()))
    if best.npv <= best.npv_error:
        return f"No scheme pays against {baseline}."
    return f"{name} gains most against {baseline}: a net present value of {_sum(best.npv, best)}."


def ranking_table(results: Mapping[str, AppraisalResult]) -> pd.DataFrame:
    """A row a scheme, in the order given."""
    unit, size = max(map(money_scale, results.values()), key=lambda scale: scale[1])
    table = pd.DataFrame(
        {
            "Scheme": name,
            f"NPV ({unit})": result.npv / size,
            "Benefit / cost": np.nan if result.bcr is None else result.bcr,
            "Payback year": str(result.payback_year or "none"),
            f"Capital ({unit}, once)": sum(result.terms.costs.capital) / size,
            f"Running cost ({unit} a year)": result.terms.costs.running_cost / size,
            f"Gain in year 1 ({unit})": result.years.gain[1] / size,
            "CO2 in year 1 (t)": np.nan if result.years.co2 is None else result.years.co2[1],
        }
        for name, result in results.items()
    )
    return table.loc[:, ((table != 0) & table.notna()).any() | table.columns.str.startswith("NPV")]
