"""Colours that read on light and dark grounds, and with the common kinds of colour blindness."""

BLUE, PALE_BLUE = "#2b7bd6", "#8dbcec"
ORANGE, PALE_ORANGE = "#e0661a", "#f3b578"
GREY, PURPLE, TEAL, YELLOW, RED = "#9aa3ad", "#9b4dea", "#12a594", "#efbf2f", "#d1284f"
FAINT = "#8792a080"  # for links that are only context: half transparent, to fade on any ground
WATER = "#6fb7e8"

RISING = ("#a3b8cc", "#4c9bd4", YELLOW, "#ee7f2d", RED)  # from untroubled to worst
DIVERGING = (BLUE, PALE_BLUE, GREY, PALE_ORANGE, ORANGE)  # from less to more
SERIES = (BLUE, ORANGE, TEAL, PURPLE, YELLOW, RED, GREY)


def rgb(colour: str) -> list[int]:
    return list(bytes.fromhex(colour[1:]))
