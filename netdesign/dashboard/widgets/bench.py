"""The layout that the pages share: one map, with the headline and the controls beside it."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import streamlit as st

from netdesign.dashboard.router import open_page
from netdesign.dashboard.state.session import workspace
from netdesign.dashboard.widgets.mapview import show_map
from netdesign.dashboard.widgets.running import baseline
from netdesign.dashboard.widgets.settings import setting
from netdesign.dashboard.widgets.text import literal
from netdesign.dashboard.widgets.window import room
from netdesign.equilibrium import Equilibrium
from netdesign.model import Network
from netdesign.model.arrays import Ints
from netdesign.model.errors import listing
from netdesign.studies.selection import find_links
from netdesign.views import words
from netdesign.views.maps.deck import Target
from netdesign.views.maps.flows import traffic_map
from netdesign.views.maps.linkmap import Halo, LinkMap
from netdesign.views.palette import TEAL

_BAR = 40  # pixels high, whatever it holds, so that the map does not move


@dataclass(frozen=True)
class Canvas:
    """A map to work on: what a click on it does, and a hint or tools for the bar above it."""

    picture: LinkMap
    on_click: Callable[[int], object] | None = None
    target: Target = "links"
    hint: str = ""
    tools: Callable[[], object] = lambda: None
    is_live: bool = False  # soon to be replaced, so not worth its tooltips


class Bench:
    """A page's places, which may be filled in any order.

    `main` is the map's place. Over it lies the `bar`, and `under` it go notes. Beside it are the
    `status` of a run, the `summary` of its result, and the `controls`. What a page writes outside
    these comes below them all. The map keeps its place, so the browser keeps it and its view.
    """

    def __init__(self, title: str, lead: str) -> None:
        self.heading, self.space, size = open_page(title, lead), workspace(), room()
        self.lead = lead
        self.inputs: Canvas | None = None  # what the map shows until there is a result
        left, right = st.columns([size.width, size.side], gap="medium")
        with left.container(gap="xsmall"):
            self.bar = st.container(
                height=_BAR,
                border=False,
                horizontal=True,
                wrap=False,
                gap="xsmall",
                vertical_alignment="center",
            )
            self.main, self.under = st.container(gap="xsmall"), st.container()
        with right.container(gap="xsmall"):
            self.status, self.summary, self.controls = (st.container(gap="xsmall") for _ in "123")

    @cached_property
    def traffic(self) -> Equilibrium | None:
        """Today's equilibrium. None while it is being solved, or if there is none."""
        with self.status:
            return baseline(self.space.network)

    def traffic_map(self) -> LinkMap:
        return traffic_map(self.space.network, self.traffic)

    def views(
        self,
        label: str,
        name: str,
        options: Collection[str],
        titles: Mapping[str, str] | None = None,
    ) -> str:
        """The page's views or modes, beside its title. `titles` renames those that are stored."""
        with self.heading:
            chosen = setting(
                st.segmented_control,
                label,
                name,
                next(iter(options)),
                options=options,
                format_func=lambda option: (titles or {}).get(option, option),
                label_visibility="collapsed",
            )
        return str(chosen)

    @property
    def _search_key(self) -> str:
        return f"find {self.space.loads}"

    def found(self, network: Network) -> Ints:
        """The links that match the search box."""
        return find_links(network, st.session_state.get(self._search_key, ""))

    def _with_found(self, picture: LinkMap) -> LinkMap:
        with self.heading:
            st.space("stretch")
            text = st.text_input(
                "Find a street or link",
                key=self._search_key,
                type="search",
                placeholder="Find a street or link",
                label_visibility="collapsed",
                width=200,
            )
        if not text.strip():
            return picture
        network = picture.network
        if not len(found := self.found(network)):
            return picture.replace(caption=f"No link has the name or the id “{text}”.")
        names = listing(sorted(set(network.links.name[found]) - {""}), most=3)
        label = f"found: {words.count(len(found), 'link')}" + f" of {names}" * bool(names)
        return picture.replace(
            halos=[*picture.halos, Halo(label, TEAL, found)],
            around=np.union1d(network.links.tail[found], network.links.head[found]),
        )

    def show(self, canvas: Canvas | LinkMap) -> None:
        """Draw the page's one map."""
        canvas = canvas if isinstance(canvas, Canvas) else Canvas(canvas)
        with self.bar:
            canvas.tools()
            if canvas.hint:
                st.caption(literal(canvas.hint))
        picture = self._with_found(canvas.picture)
        with self.main:
            show_map(
                picture,
                "bench",
                on_click=canvas.on_click,
                target=canvas.target,
                tooltips=not canvas.is_live,
            )
