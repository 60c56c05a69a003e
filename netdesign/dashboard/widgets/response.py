"""The inputs that say how trips respond to cost."""

import numpy as np
import streamlit as st

from netdesign.model import Network
from netdesign.model.arrays import Floats
from netdesign.model.response import RESPONSES

ELASTICITY = (
    "At -0.3, a 10 % rise in a trip's cost gives about 3 % fewer trips. 0 keeps them fixed."
)
_FORMS = (
    "The shape of the demand curves of all classes. The forms agree for small changes in cost, and "
    "differ for large ones."
)


def elasticity_input(now: Floats, key: str) -> float | None:
    """One elasticity for trips that have these now. It starts empty, as None, if they differ."""
    values = np.unique(now + 0.0).tolist() or [0.0]
    typed: float | None = st.number_input(
        "Elasticity",
        max_value=0.0,
        value=values[0] if len(values) == 1 else None,
        step=0.1,
        format="%g",
        key=f"{key} elasticity",
        help=ELASTICITY,
        placeholder="Varies",
    )
    return None if typed is None else round(typed, 10)


def response_input(network: Network, key: str) -> str:
    index = RESPONSES.index(network.response)
    return st.selectbox("Demand function", RESPONSES, index, key=f"{key} form", help=_FORMS)
