import pytest

from netdesign.views.lessons import best_of_two, greedy, widening
from tests.pages.harness import open_app, press, settle, text


def open_lesson(**address):
    app = open_app("flows", "pigou").switch_page("pages/learn.py")
    app.query_params.update(address)
    return settle(app)


def test_the_page_opens_on_the_first_lesson_and_starts_no_job():
    app = open_app("learn")
    assert "the price of anarchy: **1.33**" in text(app)
    app.select_slider(key="power").set_value(4).run()
    assert "the price of anarchy: **2.15**" in text(app)
    assert not app.session_state["workspace"].jobs
    assert app.session_state["workspace"].loads == 0


def test_an_address_sets_the_lesson_and_its_sliders():
    assert "falls to **45 min**" in text(open_lesson(lesson="braess", drivers="2000", crossing="5"))


@pytest.mark.parametrize("bad", ["", "many", "nan", "-1", "1e99", "4001", ["1000", "2000", "x"]])
def test_a_bad_value_gives_way_to_the_default(bad):
    app = open_lesson(lesson="braess", drivers=bad, crossing="5")
    assert [slider.value for slider in app.select_slider] == [4000, 5]
    assert not app.error and not app.warning


def test_an_unknown_lesson_gives_way_to_the_first():
    assert "price of anarchy" in text(open_lesson(lesson="<b>none</b>"))


def test_the_bar_leads_to_another_lesson():
    app = open_lesson()
    app.segmented_control[0].set_value("widening").run()
    assert "two local minima" in text(app)


@pytest.mark.parametrize(
    ("address", "title", "slot", "objective"),
    [
        ({"lesson": "pigou", "trips": "2000"}, "Flows", "optimum", lambda: 52_500),
        ({"lesson": "braess"}, "Flows", "braess", lambda: 4000 * 65),
        ({"lesson": "second-best"}, "Tolls", "tolls", lambda: 179_250),
        (
            {"lesson": "widening", "price": "600"},
            "Capacity",
            "capacity",
            lambda: widening.best_plan(600).objective,
        ),
        (
            {"lesson": "best-of-two"},
            "Capacity",
            "capacity",
            lambda: best_of_two.designs(1)[100].scaled.objective,
        ),
        (
            {"lesson": "greedy"},
            "Build sequence",
            "sequence",
            lambda: greedy.plans(6).best.objective,
        ),
    ],
)
def test_the_full_page_gives_the_lessons_answer(address, title, slot, objective):
    app = open_lesson(**address)
    assert "Opens another network" in text(app)
    next(button for button in app.button if button.label == f"Open in {title}").click().run()
    assert app.title[0].value == title
    app = settle(app.switch_page(f"pages/{'flows' if title == 'Flows' else slot}.py"))
    if slot != "optimum":
        press(app, "Find Braess links" if slot == "braess" else "Run")
    space = app.session_state["workspace"]
    assert space.network.name.startswith("Lesson")
    assert space.outcomes[slot].result.objective == pytest.approx(objective())
