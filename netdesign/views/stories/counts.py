"""The story of a model against its counts, before and after calibration."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from netdesign.calibration import CalibrationResult
from netdesign.calibration.fit import GOOD_SHARE, Fit, counted_flows, geh
from netdesign.calibration.result import trip_ends_of
from netdesign.model import Network
from netdesign.views import words
from netdesign.views.charts.counts import length_chart, scatter_chart
from netdesign.views.maps.counts import fit_map
from netdesign.views.maps.flows import difference_map, flow_map
from netdesign.views.palette import BLUE, GREY, ORANGE
from netdesign.views.story import CHANGE, Figure, Story
from netdesign.views.tables import link_names, link_table

if TYPE_CHECKING:
    import plotly.graph_objects as go

_RMSE = "The root mean square error (model minus count), divided by the mean count."
_WORST = 10
_TITLES = {
    "opposite_link_id": "Opposite link",
    "class_id": "Class",
    "time_id": "Time of day",
    "count": "Count",
    "model": "Model",
    "difference": "Model minus count",
    "geh": "GEH",
    "prior": "Model before",
    "left_out": "Model when held out",
    "x_coord": "Point x",
    "y_coord": "Point y",
}


def _where(network: Network) -> pd.DataFrame:
    """The columns that say what each count is of."""
    counts = network.counts
    table = link_names(network).iloc[counts.link].reset_index(drop=True)
    for name, listed, rows in (
        ("opposite_link_id", network.links, counts.opposite),
        ("class_id", network.classes, counts.user_class),
        ("time_id", network.times, counts.time_of_day),
    ):
        if (rows >= 0).any():
            table[name] = np.append(listed.ids, "")[rows]
    return table.assign(count=counts.volume)


def count_table(result: CalibrationResult) -> pd.DataFrame:
    """A row a count, in input order, under the names that `--json` uses."""
    network, model = result.equilibrium.network, result.modelled
    table = _where(network).assign(model=model, difference=model - network.counts.volume)
    more = {"geh": geh(network, model), "left_out": result.left_out}
    more |= {"prior": counted_flows(result.baseline)} if result.method != "check" else {}
    return table.assign(**{name: v for name, v in more.items() if not np.isnan(v).all()})


def _matched_points(network: Network) -> pd.DataFrame:
    counts = network.counts
    table = _where(network).assign(x_coord=counts.x, y_coord=counts.y)[~np.isnan(counts.x)]
    return table.astype({"x_coord": str, "y_coord": str}).rename(columns=_TITLES)


def _percent(value: float) -> str:
    return f"{value:.1f} %"


def _fit_figures(result: CalibrationResult) -> list[Figure]:
    fit, unseen, figures = result.fit, result.left_out_fit, []
    if unseen:
        meaning = f"{_RMSE} Each road is tested with a calibration that did not use its counts."
        figures.append(Figure("RMSE, held-out counts", _percent(unseen.rmse_percent), meaning))
    label = "RMSE" if result.method == "check" else "RMSE, calibration counts"
    figures.append(Figure(label, _percent(fit.rmse_percent), _RMSE))
    if fit.geh_share is not None:
        meaning = (
            "The share of hourly counts with GEH under 5. UK guidance asks for "
            f"{100 * GOOD_SHARE:.0f} %."
        )
        if unseen and unseen.geh_share is not None:
            meaning += f" For held-out counts it is {words.percent(unseen.geh_share)}."
        figures.append(Figure("GEH under 5", words.percent(fit.geh_share), meaning))
    if result.method == "check":
        bias = words.percent(fit.bias_percent / 100, signed=True)
        return [*figures, Figure("Model minus counts", bias, "Summed over all counts.")]
    moved = result.moved
    meaning = (
        "The sum of all zones' increases and decreases in trips, as a share of all trips. The "
        f"total changed by {words.percent(moved.trips, signed=True)}."
    )
    length = words.percent(moved.mean_cost, signed=True)
    return [
        *figures,
        Figure("Change in trip ends", words.percent(moved.trip_ends), meaning),
        Figure(
            "Change in mean trip length",
            length,
            "The change in mean cost per trip, at the costs before calibration.",
        ),
    ]


def _headline(result: CalibrationResult) -> str:
    counts, now = words.count(result.fit.counts, "count"), _percent(result.fit.rmse_percent)
    if result.method == "check":
        return f"The model differs from {counts} by {now} (RMSE)."
    before = _percent(result.prior_fit.rmse_percent)
    if (unseen := result.left_out_fit) is None:
        return f"Calibration changes the error on {counts} from {before} to {now} (RMSE)."
    return (
        f"Calibration changes the error on {counts} from {before} to {now} (RMSE). "
        f"On held-out counts, the error is {_percent(unseen.rmse_percent)}."
    )


def _scatter(result: CalibrationResult) -> "go.Figure":
    network, series = result.equilibrium.network, {}
    if result.method != "check":
        series["Before"] = counted_flows(result.baseline), GREY
    if result.left_out_fit:
        series["Held out"] = result.left_out, ORANGE
    series["Model" if result.method == "check" else "Calibrated"] = result.modelled, BLUE
    labels = [f"Link {network.link_label(link)}" for link in network.counts.link]
    return scatter_chart(network.counts.volume, series, labels, "Count", "Model")


def _trip_end_chart(result: CalibrationResult) -> "go.Figure":
    before, after = (trip_ends_of(s).sum(axis=0) for s in (result.baseline, result.equilibrium))
    labels = [f"Zone {zone}" for zone in result.equilibrium.network.zones.ids]
    titles = "Trip ends before", "Trip ends after"
    return scatter_chart(before, {"Zones": (after, BLUE)}, labels, *titles)


def _fit_table(fits: dict[str, Fit | None]) -> pd.DataFrame:
    rows = [(name, *fit) for name, fit in fits.items() if fit]
    titles = ["Model", "Counts", "RMSE (%)", "Model minus counts (%)", "GEH under 5 (%)"]
    table = pd.DataFrame(rows, columns=titles).astype({titles[-1]: float})
    table[titles[-1]] *= 100
    return table.dropna(axis=1, how="all")


def calibration_story(result: CalibrationResult) -> Story:
    state, prior, is_check = result.equilibrium, result.baseline, result.method == "check"
    network, counts = state.network, count_table(result)
    worst = counts.geh if "geh" in counts and counts.geh.notna().all() else counts.difference.abs()
    shown = counts.rename(columns=_TITLES)
    maps = {"Model vs count": partial(fit_map, network, result.modelled)}
    charts = {"Model vs count": partial(_scatter, result)}
    tables = {"Largest errors": shown.loc[worst.nlargest(_WORST).index], "All counts": shown}
    if len(points := _matched_points(network)):
        tables["Matched points"] = points
    if result.left_out_fit:
        maps["Held-out counts"] = partial(fit_map, network, result.left_out)
    if not is_check:
        maps[CHANGE] = partial(difference_map, state, prior, ("calibrated", "before"))
        charts["Trip ends"] = partial(_trip_end_chart, result)
        trips = {"Before": prior.trips, "Calibrated": state.trips}
        charts["Trip lengths"] = partial(length_chart, prior, trips)
        fits = {"Before": result.prior_fit, "Calibrated": result.fit}
        tables["Fit"] = _fit_table({**fits, "Held-out counts": result.left_out_fit})
    return Story(
        result=result,
        question="Does the model match the counts?",
        headline=_headline(result),
        figures=_fit_figures(result),
        maps=maps | {"Flow": partial(flow_map, state)},
        charts=charts,
        links=link_table(state, None if is_check else prior),
        tables=tables,
        method="Comparison with counts"
        if is_check
        else "Matrix estimation with equilibrium assignment",
        guarantee="Many trip matrices fit the same counts. A good fit does not prove that this one "
        "is correct.",
        csv_table=counts,
    )
