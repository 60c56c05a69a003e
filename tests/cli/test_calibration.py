import json

import pytest

from netdesign import assign, read_network
from netdesign.formats import write_tables
from netdesign.model.network import ESTIMATED
from tests.towns import town


def test_from_zone_totals_to_a_calibrated_network(run, tmp_path):
    write_tables(town(land_use=True), tmp_path / "town")
    code, out, _ = run("trips", tmp_path / "town", "--json", "--out", tmp_path / "first")
    assert code == 0 and ESTIMATED in json.loads(out)["notes"]
    first = tmp_path / "first/network"
    assert ESTIMATED in (tmp_path / "first/report.html").read_text()
    assert ESTIMATED in json.loads(run("assign", first, "--json")[1])["notes"]

    flow = assign(read_network(first).scale_demand(1.3)).equilibrium.flow
    rows = "".join(f"{link + 1},{flow[link]}\n" for link in range(60))
    (tmp_path / "survey.csv").write_text("link_id,count\n" + rows)
    last = tmp_path / "last"
    code, out, _ = run("calibrate", first, tmp_path / "survey.csv", "--json", "--out", last)
    answer = json.loads(out)
    assert code == 0 and ESTIMATED not in answer["notes"] and len(answer["counts"]) == 60
    assert answer["left_out_fit"]["rmse_percent"] < 5 < answer["prior_fit"]["rmse_percent"]
    assert answer["moved"]["trips"] == pytest.approx(0.3, abs=0.03)
    again = assign(read_network(last / "network"))
    assert again.equilibrium.flow == pytest.approx([link["flow"] for link in answer["links"]])
    assert (
        not again.notes
        and "Largest errors" in run("calibrate", last / "network", "--check-only")[1]
    )


def test_bad_counts_and_totals_exit_with_their_cause(run, tmp_path):
    write_tables(town(), tmp_path)
    (tmp_path / "count.csv").write_text("link_id,count\n1,50\n999,60\n")
    code, _, error = run("calibrate", tmp_path)
    assert code == 2 and "count.csv, row 3: link_id is '999'" in error
    (tmp_path / "zone.csv").write_text("zone_id,households,jobs\n1,0,0\n2,0,0\n")
    code, _, error = run("trips", tmp_path)
    assert code == 2 and "totals are all 0" in error
