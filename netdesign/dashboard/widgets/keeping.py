"""Keep a design as a scenario with its costs, and go on to appraise it or to add tolls."""

import streamlit as st

from netdesign.dashboard.router import page
from netdesign.dashboard.state.session import change, workspace
from netdesign.dashboard.widgets.money import money
from netdesign.model import Network
from netdesign.studies.project import Project
from netdesign.studies.scenarios import BASE, UseDesign
from netdesign.studies.task import Outcome, fingerprint

_NAMES = {"tolls": "Tolling", "capacity": "Widening", "sequence": "Building", "braess": "Closure"}
_UNBUILT = "Nothing built"


def _scenario_of(project: Project, network: Network) -> str | None:
    key = fingerprint(network)
    return next((name for name in project.names if fingerprint(project.network(name)) == key), None)


def _has_fewer_links(network: Network, other: Network) -> bool:
    return not set(other.links.ids[other.links.open]) <= set(network.links.ids[network.links.open])


def _keep(slot: str, outcome: Outcome, label: str) -> None:
    from netdesign.studies.appraisal.designs import design_costs

    space, asked, network = workspace(), outcome.task.network, outcome.result.equilibrium.network
    parent = space.project.scenario(_scenario_of(space.project, asked) or BASE)
    name = _NAMES.get(slot, "Design")
    name = name if parent.name == BASE else f"{parent.name} + {name.lower()}"
    costs = parent.costs.plus(design_costs(outcome.result, money().periods_a_year))

    def add(project: Project) -> Project:
        # Links that were marked as potential on the page are open in Base, so that is no baseline.
        if _has_fewer_links(asked, project.network(parent.name)):
            project = project.add(_UNBUILT, (UseDesign("No project is built", asked),))
            space.set("appraisal_baseline", project.active)
        return project.add(name, (*parent.edits, UseDesign(label, network)), costs)

    change(f"Keep {name}", add, "Every page now works on the scenario {}.")


def keep_buttons(slot: str, outcome: Outcome, label: str) -> None:
    space, network = workspace(), outcome.result.equilibrium.network
    if fingerprint(network) == fingerprint(outcome.task.network):
        return
    steps = [("Appraise", "appraisal", "Keep it as a scenario, and compare benefits with costs.")]
    if slot != "tolls":
        steps.append(("Add tolls", "tolls", "Keep it as a scenario, and design tolls for it."))
    with st.container(horizontal=True, gap="xsmall"):
        for title, name, meaning in steps:
            if st.button(title, f"{name} after {slot}", meaning, width="stretch"):
                if kept := _scenario_of(space.project, network):
                    space.activate(kept)
                else:
                    _keep(slot, outcome, label)
                st.switch_page(page(name))
        meaning = "Keep it as a scenario, to compare it, edit it, or add another design to it."
        st.button("Keep", f"keep {slot}", meaning, _keep, (slot, outcome, label), width="stretch")
