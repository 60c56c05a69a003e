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
from netdesign.views.tables import link_table, with_file_headings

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
    return f"{words.amount(amount / size, unit)} {unit}"


def _headline(result: AppraisalResult, name: str) -> str:
    span = f"over {words.count(result.terms.years, 'year')}"
    if abs(result.npv) <= result.npv_error:
        return f"{name} has a net present value of zero {span}, within the numerical error."
    costs = result.terms.costs
    if result.npv > 0 and not any(costs.capital) and not costs.running_cost:
        gains = f"benefits with a present value of {_sum(result.npv, result)} {span}"
        needed = "a value of time and " * words.is_time(money_scale(result)[0]) + "its costs"
        return f"{name} has {gains}. Enter {needed} to see whether it is worth them."
    verdict = "is worth its cost" if result.npv > 0 else "is not worth its cost"
    text = f"{name} {verdict}: its net present value {span} is {_sum(result.npv, result)}."
    if result.bcr is None:
        return text
    back = f", with payback in year {result.payback_year}" * bool(result.payback_year)
    return f"{text} The benefit-cost ratio is {result.bcr:.2f}{back}."


def _figures(result: AppraisalResult) -> list[Figure]:
    (unit, size), years, money = money_scale(result), result.years, result.terms.costs
    ratio = (
        "Benefits minus operating costs, divided by capital cost, all discounted. Above 1, the "
        "scheme is worth its cost."
    )
    back = "From this year on, the cumulative discounted benefits cover the costs."
    return [
        Figure(
            f"NPV ({unit})",
            words.amount(result.npv / size, unit),
            f"{NPV}: all benefits minus all costs, discounted to year 0.",
        ),
        Figure(
            "Benefit-cost ratio", "No capital" if result.bcr is None else f"{result.bcr:.2f}", ratio
        ),
        Figure("Payback year", str(result.payback_year or "None"), back),
        Figure(f"Capital cost ({unit})", words.amount(sum(money.capital) / size, unit)),
        Figure(
            f"Year 1 benefit ({unit})",
            words.amount(years.gain[1] / size, unit),
            "User gains, toll revenue and carbon (if it has a price), before costs.",
        ),
    ]


def _money_table(result: AppraisalResult) -> pd.DataFrame:
    years, unit = result.years, words.money_unit(result.equilibrium.network)
    rows = charts.parts(result) | {"Net": years.net}
    return pd.DataFrame(
        {
            "Item": list(rows),
            f"Year 1 ({unit})": [amounts[1] for amounts in rows.values()],
            f"All years, present value ({unit})": list(map(years.today, rows.values())),
        }
    )


def year_table(result: AppraisalResult) -> pd.DataFrame:
    years, unit = result.years, words.money_unit(result.equilibrium.network)
    amounts = {
        "User gain": years.user_gain.sum(axis=1),
        "Revenue": years.revenue,
        "Carbon": years.carbon_gain,
        "Operating cost": years.running_cost,
        "Capital cost": years.capital,
    }
    amounts = {name: values for name, values in amounts.items() if values.any()}
    amounts |= {
        "Net, discounted": years.net * years.discount_factor,
        "Cumulative NPV": years.so_far,
    }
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
        return swing_value(swing, swing.switching_value)
    if swing.factor == "capital cost":
        return "none"
    ends = (swing_value(swing, value) for value in (swing.searched_from, swing.searched_to))
    return f"none from {' to '.join(ends)}"


def _sensitivity_table(result: AppraisalResult) -> pd.DataFrame:
    unit, size = money_scale(result)
    return pd.DataFrame(
        {
            "Assumption": swing.factor.capitalize(),
            "Low, high": ",\u00a0".join(swing_value(swing, v) for v in (swing.low, swing.high)),
            f"NPV at low value ({unit})": np.nan if swing.npv_low is None else swing.npv_low / size,
            f"NPV at high value ({unit})": np.nan
            if swing.npv_high is None
            else swing.npv_high / size,
            "Switching value": _switch(swing),
        }
        for swing in result.sensitivity
    )


def _sensitivity_text(result: AppraisalResult) -> str:
    found = []
    for swing in result.sensitivity:
        if (value := swing.switching_value) is not None and swing.centre:
            way = "higher" if value > 1 else "lower"
            found.append(f"the {swing.factor} is {words.percent(abs(value - 1))} {way}")
        elif value is not None:
            found.append(f"the elasticity of demand is {words.number(value, 2)}")
    sign = "negative" if result.npv > 0 else "positive"
    text = f"The NPV becomes {sign} if {', or if '.join(found)}."
    if not found:
        text = "None of the tested changes alters the sign of the NPV."
    if any(None in (swing.npv_low, swing.npv_high) for swing in result.sensitivity):
        text += " An empty cell means that a network cannot carry the trips in that case."
    return f"{text} Each bar changes one assumption. The dotted line is where the NPV is 0."


def _who_gains(gains: Gains) -> str:
    table = gains.by_origin()
    losers = table[table[f"Gain per trip ({gains.money})"] < 0]
    text = "No origin has a net loss."
    if len(losers):
        text = (
            f"Trips from {len(losers):,} of {words.count(len(table), 'origin')} have a net loss. "
            f"The loss per trip is largest from {', '.join(losers['Origin'].head(_WORST_OFF))}."
        )
    return f"{text} This is for base demand and the complete scheme, before any revenue is spent."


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
    price = f"{words.money(terms.carbon_price or 0)} {words.money_unit(network)} per tonne of CO2"
    return {
        "Fuel": f"{'; '.join(listed)}.{source} Fuel has no price of its own here: what drivers "
        "pay for it counts only through the cost of distance.",
        "Carbon": price if terms.carbon_price else "counted, but not priced",
    }


def _assumptions(result: AppraisalResult, baseline: str) -> dict[str, str]:
    network, terms, costs = result.equilibrium.network, result.terms, result.terms.costs
    unit, (span, per_hour) = words.money_unit(network), network.units.valued_time
    spent = [f"{words.money(c)} {unit} in year {y}" for y, c in enumerate(costs.capital) if c]
    facts = {
        "Baseline": f"{baseline}. Both networks are solved with its trips.",
        "Appraisal period": (
            f"years 1 to {terms.years}, discounted at {words.percent(terms.discount)} per year, "
            "in constant prices"
        ),
        "Demand growth": f"{words.percent(terms.growth)} per year from year 0",
        "Capital cost": "; ".join(spent) or "none is given",
        "Operating cost": f"{words.money(costs.running_cost)} {unit} per year",
    }
    if costs.life and spent:
        facts["Service life"] = (
            f"{words.number(costs.life)} years. The capital cost is paid again when the service "
            "life ends. The residual value is credited in the last year."
        )
    if costs.opens:
        counts = sorted(Counter(costs.opens.values()).items())
        later = "; ".join(f"{words.count(size, 'link')} in year {year}" for year, size in counts)
        facts["Opening"] = f"{later}; all else in year 1"
    if not len(network.times):
        facts["Annualisation factor"] = (
            f"{words.number(terms.periods_a_year)} modelled periods per year"
        )
    if not len(network.classes):
        facts["Value of time"] = f"{words.money(span / network.toll_weight)} {unit} {per_hour}"
    if result.years.revenue.any():
        facts["Tolls"] = "a transfer: a loss to users, and the same gain to the operator"
    return facts | _fuel_facts(result)


def _method(result: AppraisalResult) -> str:
    solved = np.flatnonzero(result.years.solved)
    if len(solved) == result.terms.years:
        return "An equilibrium of the scheme and of the baseline for every year's trips"
    return (
        f"An equilibrium of the scheme and of the baseline in years {', '.join(map(str, solved))}; "
        "the other years are interpolated"
    )


def appraisal_story(
    result: AppraisalResult, names: tuple[str, str] = ("The scheme", "the baseline")
) -> Story:
    """`names` has the scheme's, then the baseline's."""
    assert result.baseline is not None
    state, gains = result.equilibrium, Gains(result.equilibrium, result.baseline)
    before, error = _on_links(result.baseline, state.network), result.npv_error
    pictures = {
        "Costs and benefits": partial(charts.waterfall, result),
        "Years": partial(charts.years_chart, result),
    }
    tables = {"Costs and benefits": _money_table(result), "Who gains": gains.by_class()}
    texts = {"Who gains": _who_gains(gains)}
    if result.sensitivity:
        pictures["Sensitivity"] = partial(charts.tornado_chart, result)
        tables["Sensitivity"], texts["Sensitivity"] = (
            _sensitivity_table(result),
            _sensitivity_text(result),
        )
    if result.years.vehicle_km is not None:
        tables["Distance and CO2"] = _traffic_table(result)
    tables["Years"] = _key_years(result)
    if len(tables["Years"]) <= result.terms.years:
        texts["Years"] = "The CSV and Excel downloads have every year."
    return Story(
        result=result,
        question=f"{names[0]} compared with {names[1]}: is it worth its cost?",
        headline=_headline(result, names[0]),
        figures=_figures(result),
        maps={
            "Who gains": gains.origin_map,
            CHANGE: partial(difference_map, state, before, ("scheme", "baseline")),
            BEFORE: partial(flow_map, result.baseline),
            AFTER: partial(flow_map, state),
        },
        charts=pictures,
        tables=tables,
        texts=texts,
        links=link_table(state, before),
        csv_table=with_file_headings(year_table(result)),
        sheets=lambda: cash_flow_sheets(result) | {"Gains by origin": gains.by_origin()},
        first_tab="Sensitivity" if result.sensitivity else "",
        method=_method(result),
        guarantee=f"The numerical error of the equilibria could change the NPV by about "
        f"{words.money(error)} {words.money_unit(state.network)}.",
        assumptions=_assumptions(result, names[1][:1].upper() + names[1][1:]),
    )


def ranked(results: Mapping[str, AppraisalResult]) -> dict[str, AppraisalResult]:
    return dict(sorted(results.items(), key=lambda item: -item[1].npv))


def ranking_headline(results: Mapping[str, AppraisalResult], baseline: str) -> str:
    """For results that are ranked."""
    name, best = next(iter(results.items()))
    if best.npv <= best.npv_error:
        return f"No scheme has a positive net present value compared with {baseline}."
    return (
        f"{name} has the highest net present value compared with {baseline}: "
        f"{_sum(best.npv, best)}."
    )


def ranking_table(results: Mapping[str, AppraisalResult]) -> pd.DataFrame:
    """A row a scheme, in the order given."""
    unit, size = max(map(money_scale, results.values()), key=lambda scale: scale[1])
    table = pd.DataFrame(
        {
            "Scheme": name,
            f"NPV ({unit})": result.npv / size,
            "Benefit-cost ratio": np.nan if result.bcr is None else result.bcr,
            "Payback year": str(result.payback_year or "none"),
            f"Capital cost ({unit})": sum(result.terms.costs.capital) / size,
            f"Operating cost ({unit} per year)": result.terms.costs.running_cost / size,
            f"Year 1 benefit ({unit})": result.years.gain[1] / size,
            "Change in CO2, year 1 (t)": np.nan
            if result.years.co2 is None
            else result.years.co2[1],
        }
        for name, result in results.items()
    )
    return table.loc[:, ((table != 0) & table.notna()).any() | table.columns.str.startswith("NPV")]
