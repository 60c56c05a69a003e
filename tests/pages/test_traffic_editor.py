import pytest

from netdesign import assign
from tests.full_model import full_network
from tests.pages.harness import open_app, settle, text, widget


def apply(app, kind, label, value):
    """AppTest reruns the whole page, so the dialog has to be opened again for every step."""
    app.button("edit traffic").click().run()
    widget(app, kind, label).set_value(value)
    widget(app, "button", "Apply").click()
    return settle(app.button("edit traffic").click().run())


def test_a_plain_network_gets_classes_whose_trips_reproduce_the_base_year():
    plain = full_network(1, ())
    app = open_app("network", plain, toll_count=3)
    assert "Fixed demand" in text(app)
    assert "private car, business car" in text(
        apply(app, "toggle", "Start from example classes", True)
    )
    space = app.session_state["workspace"]
    assert space.base.extensions == ["classes", "trips that respond to cost"]
    assert assign(space.base).equilibrium.trips == pytest.approx(space.base.demand.volume, rel=1e-5)
    assert space.get("toll_count", 0) == 3


def test_an_elasticity_alone_adds_no_class_and_a_new_one_keeps_the_base_costs():
    app = apply(open_app("network", "braess"), "number_input", "Elasticity", -0.3)
    space = app.session_state["workspace"]
    assert space.base.extensions == ["trips that respond to cost"]
    space.load(space.base.with_links(toll=5.0))
    assert "elasticity -0.6" in text(apply(settle(app), "number_input", "Elasticity", -0.6))
    assert space.base.demand.base_cost == pytest.approx([92])
