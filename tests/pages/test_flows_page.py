import pytest

from netdesign.formats import sample_names
from tests.networks import braess
from tests.pages.harness import open_app, settle, text, widget


@pytest.mark.parametrize("name", sample_names())
def test_every_sample_opens(name):
    app = open_app("flows", name)
    assert "Price of anarchy" in text(app) or "no route" in text(app)


def test_braess_shows_its_price_of_anarchy():
    assert f"Price of anarchy: {552 / 498:.3f}" in text(open_app("flows", "braess"))


def test_a_display_control_does_not_solve_again():
    app = open_app("flows", "nine-node")
    jobs = dict(app.session_state["workspace"].jobs)
    for name in widget(app, "button_group", "Map").options:
        widget(app, "button_group", "Map").set_value(name).run()
        assert settle(app).get("deck_gl_json_chart")
    assert app.session_state["workspace"].jobs == jobs


def test_a_network_that_cannot_be_solved_says_why():
    app = open_app("flows", braess().with_links(closed=True))
    assert "no route for the pair 1 → 2" in text(app)
