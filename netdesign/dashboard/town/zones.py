"""The second step: where trips start and end."""

import streamlit as st

from netdesign.dashboard.state.session import workspace
from netdesign.dashboard.town.building import Town, current_town, rebuild
from netdesign.dashboard.town.roads import REBUILDS, choose_layer
from netdesign.dashboard.widgets.bench import Bench
from netdesign.dashboard.widgets.results import show_summary
from netdesign.dashboard.widgets.text import bullets
from netdesign.model.network import Zones
from netdesign.town.layers import MAX_ZONES
from netdesign.views import words
from netdesign.views.maps.town import zones_map


def zones_step(bench: Bench) -> None:
    network, town = bench.space.base, current_town()
    show_summary(bench, _summary(network.zones))
    bench.show(zones_map(network))
    if town and town.roads:
        with bench.controls:
            _show_choices(town)
        bench.under.info(bullets(n for n in network.notes if n not in town.roads.network.notes))
    else:
        bench.controls.caption("To make other zones, upload an extract at step 1.")


def _summary(zones: Zones) -> str:
    outside = int(zones.external.sum())
    held = [
        f"{words.number(float(values[values > 0].sum()))} {name}"
        for name, values in zones.totals.items()
        if name in ("households", "jobs")
    ]
    return (
        words.count(len(zones) - outside, "zone")
        + f" with {' and '.join(held)}" * bool(held)
        + f", and {words.count(outside, 'external zone')}" * bool(outside)
        + "."
    )


def _show_choices(town: Town) -> None:
    choices = town.choices
    with st.form(f"zones {workspace().loads}", border=False):
        made, own = st.tabs(["From the map", "Your own zones"])
        with made:
            count = st.number_input(
                "Number of zones", 2, MAX_ZONES, choices.zone_count, placeholder="automatic"
            )
            households = st.number_input(
                "Households in the area",
                min_value=1.0,
                value=choices.households,
                step=1000.0,
                format="%.0f",
                placeholder="as the map suggests",
                help="The map is a rough guide. A census total makes the trips much better.",
            )
        with own:
            zones = choose_layer("Polygons or points", choices.zones)
            st.caption("Optional columns: zone_id, households, jobs, production and attraction.")
        if st.form_submit_button("Rebuild the zones", width="stretch", help=REBUILDS):
            rebuild(town, "Zones", zone_count=count, households=households, zones=zones)
            st.rerun()
