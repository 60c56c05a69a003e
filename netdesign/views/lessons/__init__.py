"""Short live lessons: one module each, with its network, numbers, pictures and words."""

from netdesign.views.lessons import (
    best_of_two,
    braess,
    express,
    greedy,
    induced,
    pigou,
    second_best,
    widening,
)
from netdesign.views.lessons.lesson import Lesson, Scene, Slider

_MODULES = (pigou, braess, second_best, express, induced, widening, best_of_two, greedy)
LESSONS: dict[str, Lesson] = {module.LESSON.name: module.LESSON for module in _MODULES}

__all__ = ["LESSONS", "Lesson", "Scene", "Slider"]
