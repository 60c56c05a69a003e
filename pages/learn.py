"""Learn: short live lessons, each with an address of its own."""

from netdesign.dashboard.learn.lesson import choose_lesson, show_lesson
from netdesign.dashboard.router import open_page

open_page("Learn", "Small invented networks, solved as you move the sliders.")
show_lesson(choose_lesson())
