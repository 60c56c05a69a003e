"""A lesson on a page. Its state lives in the address, so the address is all there is to share."""

import streamlit as st

from netdesign.dashboard.router import PAGES, page
from netdesign.dashboard.state.session import workspace
from netdesign.dashboard.widgets.text import unbroken
from netdesign.views.lessons import LESSONS, Lesson, Slider

_KEY = (
    "Width shows flow. A grey road is empty, a dashed one is not built, and a pale band shows "
    "capacity."
)


def choose_lesson() -> Lesson:
    """The lesson that the address names, or else the first, under a bar that leads to the rest."""
    named = st.query_params.get("lesson")
    name = named if named in LESSONS else next(iter(LESSONS))
    if name != named:
        st.query_params["lesson"] = name
    key = f"lesson {name}"

    def follow() -> None:
        st.query_params["lesson"] = st.session_state[key]

    # Binding this bar would put its titles in the address, and leave the first lesson without one.
    st.segmented_control(
        "Lesson",
        list(LESSONS),
        default=name,
        required=True,
        format_func=lambda option: LESSONS[option].title,
        key=key,
        on_change=follow,
        label_visibility="collapsed",
    )
    return LESSONS[name]


def _slider(slider: Slider) -> float:
    """It takes listed values only, so any other in the address gives way to the default."""
    return st.select_slider(
        slider.label,
        slider.values,
        slider.default,
        format_func="{:g}".format,
        key=slider.name,
        bind="query-params",
    )


@st.fragment
def show_lesson(lesson: Lesson) -> None:
    """Sliders, pictures and text. A slider move runs only this."""
    st.markdown(f"#### {lesson.question}", anchors=False)
    *places, corner = st.columns([3] * len(lesson.sliders) + [2.7], gap="medium")
    values = {}
    for place, slider in zip(places, lesson.sliders, strict=True):
        with place:
            values[slider.name] = _slider(slider)
    scene = lesson.scene(**values)

    left, right = st.columns([6, 5])
    left.markdown(f"<div>{scene.sketch}</div>", unsafe_allow_html=True)
    right.plotly_chart(
        scene.chart,
        key=f"chart {lesson.name}",
        config={"displayModeBar": False},
        alt=f"{scene.chart.layout.yaxis.title.text} against {scene.chart.layout.xaxis.title.text}",
    )
    with st.container(gap="xxsmall"):
        st.markdown(unbroken(scene.text))
        st.caption(_KEY)

    title = next(title for name, title, *_ in PAGES if name == lesson.page)
    with corner.container(gap="xxsmall"):
        pressed = st.button(f"Open in {title}", icon=":material/arrow_forward:", width="stretch")
        st.caption("Opens another network; you can go back.")
    if pressed:
        workspace().load(scene.network)
        st.switch_page(page(lesson.page))
