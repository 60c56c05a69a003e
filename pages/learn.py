"""Learn: short live lessons, each with an address of its own."""

from netdesign.dashboard.learn.lesson import choose_lesson, show_lesson
from netdesign.dashboard.router import open_page
from netdesign.dashboard.widgets.running import await_compiling

open_page("Learn", "Small invented networks, solved as you move the sliders.")
lesson = choose_lesson()
await_compiling()
show_lesson(lesson)
