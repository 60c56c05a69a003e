"""The size of the visitor's browser window, and the room that it leaves for the map."""

from dataclasses import dataclass
from typing import Self

import streamlit as st

_LAPTOP = (1366, 768)  # until the browser has said
_KEY, _SIZE = "window", "window size"
_BESIDE, _ABOVE_AND_BELOW = 460, 270  # pixels: sidebar, margins and gap; heading and legend
_REPORT = """export default function ({data, setStateValue}) {
  let timer;
  const report = () => {
    // Just after a click on a link, a report would run the old page again in place of the new one.
    const link = document.activeElement;
    if (link?.host === location.host && link.pathname !== location.pathname) return later();
    if (Math.abs(innerWidth - data[0]) > 30 || Math.abs(innerHeight - data[1]) > 30)
      setStateValue("size", [innerWidth, innerHeight]);
  };
  const later = () => { clearTimeout(timer); timer = setTimeout(report, 400) };
  report();
  addEventListener("resize", later);
  return () => { clearTimeout(timer); removeEventListener("resize", later) };
}"""


@dataclass(frozen=True)
class Room:
    """In pixels: the map, and the width of the panel beside it."""

    width: int
    height: int
    side: int

    @classmethod
    def of(cls, width: float, height: float) -> Self:
        """In a window of this size."""
        both = min(max(width - _BESIDE, 640), 3000)
        side = min(max(0.35 * both, 300), 420)
        tall = min(height - _ABOVE_AND_BELOW, both - side, 1600)
        return cls(round(both - side), round(max(tall, 420)), round(side))


def _window() -> tuple[float, float]:
    return st.session_state.get(_SIZE, _LAPTOP)


def _remember() -> None:
    """The component's own state is lost with each change of page."""
    match st.session_state.get(_KEY):
        case {"size": [int(width), int(height)]}:
            st.session_state[_SIZE] = width, height


def room() -> Room:
    return Room.of(*_window())


def watch_window() -> None:
    """Have the browser run the page again when its window differs from the one assumed."""
    watcher = st.components.v2.component("netdesign_window", js=_REPORT)
    watcher(key=_KEY, data=_window(), on_size_change=_remember)
