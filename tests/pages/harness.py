"""Runs pages with AppTest, through the router."""

from streamlit.testing.v1 import AppTest

from netdesign import Network
from netdesign.bundle import ROOT
from netdesign.dashboard.state.workspace import Workspace
from netdesign.formats.samples import sample


def open_app(page, network="river-city", **settings):
    """A page on a sample or a Network, with some settings already chosen and no job running."""
    space = Workspace(network if isinstance(network, Network) else sample(network))
    for name, value in settings.items():
        space.set(name, value)
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=180)
    app.session_state["workspace"] = space
    return settle(app.switch_page(f"pages/{page}.py").run())


def settle(app):
    """Run the page again until its jobs have finished."""
    for _ in range(6):
        jobs = list(app.session_state["workspace"].jobs.values())
        assert all(job.done.wait(180) for job in jobs)
        app.run()
        assert not app.exception, app.exception
        if jobs == list(app.session_state["workspace"].jobs.values()):
            return app
    raise AssertionError("the page keeps starting jobs")


def press(app, label):
    next(button for button in app.button if button.label == label).click().run()
    return settle(app)


def widget(app, kind, label):
    return next(element for element in app.get(kind) if element.label == label)


def choose(app, label, value, kind="button_group"):
    return settle(widget(app, kind, label).set_value(value).run())


def text(app):
    """All that the page says, without Markdown's escapes."""
    kinds = ("markdown", "caption", "info", "warning", "error", "success")
    said = [element.value for kind in kinds for element in getattr(app, kind)]
    said += [f"{metric.label}: {metric.value}" for metric in app.metric]
    return "\n".join(said).replace("\\", "").replace("\u2060", "").replace("\u00a0", " ")
