import json
from types import SimpleNamespace

import pytest

from tests.pages.harness import open_app


def link_rows(app):
    layers = json.loads(app.get("deck_gl_json_chart")[0].proto.json)["layers"]
    return next(layer["data"] for layer in layers if layer["id"] == "links")


def test_a_large_maps_rows_are_served_as_a_file():
    assert "media/" in link_rows(open_app("flows"))


@pytest.mark.parametrize("members", [{}, {"media_file_mgr": SimpleNamespace(add=lambda: "")}])
def test_without_streamlits_media_manager_the_map_carries_its_rows(monkeypatch, members):
    app = open_app("flows")
    monkeypatch.setattr(
        "netdesign.dashboard.widgets.mapview.runtime",
        SimpleNamespace(get_instance=lambda: SimpleNamespace(**members)),
    )
    rows = link_rows(app.run())
    assert not app.exception and len(rows) > 500 and rows[0].keys() == {"p", "w", "c"}
