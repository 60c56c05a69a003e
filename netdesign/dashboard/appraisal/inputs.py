"""The Appraisal page's inputs: which scheme, its costs, and the terms that all schemes share."""

from dataclasses import asdict, replace
from functools import partial
from typing import Any

import streamlit as st

from netdesign.dashboard.router import page
from netdesign.dashboard.state.session import change
from netdesign.dashboard.state.workspace import Workspace
from netdesign.dashboard.widgets.bench import Bench
from netdesign.dashboard.widgets.money import show_money
from netdesign.dashboard.widgets.settings import bound, setting
from netdesign.dashboard.widgets.text import literal
from netdesign.studies.appraisal import appraise, fuel
from netdesign.studies.appraisal.designs import built_alone, own_projects
from netdesign.studies.project import Project
from netdesign.studies.scenarios import BASE, UseDesign
from netdesign.studies.task import Task
from netdesign.views import words
from netdesign.views.maps.flows import plain_map
from netdesign.views.maps.sequence import with_offer

Options = dict[str, Any]

ONE, RANKED = "One scheme", "All schemes ranked"
_MOST_PROJECTS = 20


def _currency(space: Workspace) -> str:
    return literal(space.network.units.money or "money")


def show_first_steps(bench: Bench) -> None:
    """Without a scenario: the network's own projects, and the pages that make a design."""
    space = bench.space
    network, projects = space.base, own_projects(space.base)[:_MOST_PROJECTS]

    def add_all(project: Project) -> Project:
        for each in projects:
            built, costs = built_alone(network, each)
            project = project.add(each.name, (UseDesign(f"Build {each.name}", built),), costs)
        space.set("appraisal_view", RANKED)
        return replace(project, active=BASE)

    bench.show(with_offer(plain_map(network), network, projects))
    with bench.controls:
        st.markdown(
            "**There is nothing to appraise yet.** Make a design and press *Appraise* beside its "
            "map, or edit a scenario."
        )
        for name, label in (
            ("capacity", "Widen roads"),
            ("tolls", "Design tolls"),
            ("sequence", "Plan a build sequence"),
            ("scenarios", "Edit a scenario"),
        ):
            st.page_link(page(name), label=label, icon=":material/arrow_forward:")
        if projects:
            st.button(
                f"Or rank {words.count(len(projects), 'project')} on the map",
                type="primary",
                width="stretch",
                help="Each becomes a scenario, with its construction cost as capital cost.",
                on_click=change,
                args=("Add the projects", add_all),
            )


def pick_scheme(space: Workspace) -> str:
    names, active = space.project.names[1:], space.project.active
    name = active if active in names else names[-1]
    key = f"scheme:{space.loads}"
    return str(bound(st.selectbox, "Scheme", key, name, space.activate, options=names))


def pick_baseline(space: Workspace, scheme: str = "") -> str:
    others = [name for name in space.project.names if name != scheme]
    return str(setting(st.selectbox, "Baseline", "appraisal_baseline", BASE, options=others))


def edit_costs(space: Workspace, name: str) -> None:
    """They belong to the scenario, so the ranking and the Tolls page know them too."""
    costs, unit = space.project.scenario(name).costs, _currency(space)
    total = float(sum(costs.capital))

    def store(field: str, value: float | None) -> None:
        new: Any = value if field == "life" else value or 0.0
        if field == "capital":
            new = tuple(new * part / total for part in costs.capital) if total else (new,)
        changed = replace(costs, **{field: new})
        change(f"Costs of {name}", lambda project: project.with_costs(name, changed))

    def ask(label: str, field: str, value: float | None, **options: Any) -> None:
        key, options = f"{field} of {name}:{space.loads}", {"min_value": 0.0} | options
        bound(st.number_input, label, key, value, partial(store, field), **options)

    spread = "It is spent over the years of the build sequence." if len(costs.capital) > 1 else None
    ask(f"Capital cost ({unit})", "capital", total, format="%.0f", step=1e6, help=spread)
    ask(
        "Service life (years)",
        "life",
        costs.life and float(costs.life),
        min_value=1.0,
        format="%g",
        step=5.0,
        placeholder="not counted",
        help="The capital cost is paid again when the service life ends. Remaining life at the "
        "end of the appraisal period counts as residual value.",
    )
    running = float(costs.running_cost)
    ask(f"Operating cost ({unit}/year)", "running_cost", running, format="%.0f", step=1e4)


def _carbon(space: Workspace) -> Options:
    network, found = space.network, dict[str, Any]()
    if not fuel.has_speeds(network):
        return found
    with st.expander("Fuel and carbon"):
        label = f"Carbon price ({_currency(space)} per tonne of CO2)"
        limits = {"min_value": 0.0, "format": "%g", "step": 10.0, "placeholder": "no price"}
        found["carbon_price"] = setting(st.number_input, label, "carbon_price", None, **limits)
        st.caption(
            f"Type {', '.join(fuel.EXAMPLES)}, or {fuel.SPELLING}: A/v + B + C v + D v² litres "
            f"per km at v km/h, and kg of CO2 per litre. The examples are from {fuel.SOURCE}."
        )
        for class_id, usual in fuel.usual_curves(network).items():
            label, name = literal(f"Fuel, {class_id}"), f"fuel of {class_id}"
            if (curve := setting(st.text_input, label, name, usual).strip() or usual) != usual:
                found.setdefault("fuel", {})[class_id] = curve
    return found


def shared_terms(space: Workspace) -> Options:
    return asdict(show_money()) | _carbon(space)


def appraisal_task(space: Workspace, name: str, baseline: str, terms: Options) -> Task:
    """Raises InputError if the baseline costs more than the scheme."""
    project = space.project
    costs = project.scenario(name).costs.beyond(project.scenario(baseline).costs)
    options = {"baseline": project.network(baseline), **costs.options(), **terms}
    return Task(appraise, project.network(name), options)
