import dataclasses
import gzip
import io
import json
import typing
import zipfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pytest

from netdesign import InputError, Network, Result, assign, read_network
from netdesign.dashboard.state.store import Store
from netdesign.formats import zip_files
from netdesign.studies.project import Project
from netdesign.studies.saved import migrations, open_project_zip, project_zip, schema
from netdesign.studies.scenarios import UseDesign
from netdesign.studies.task import fingerprint
from netdesign.views.report import report
from tests.studies.example import STORIES, example_project

# Saved by the first release, with the values that it held. Never write them again: every later
# release must open them as they are.
VERSION_1 = Path(__file__).with_name("project-v1.zip")
WORKSPACES_1 = Path(__file__).with_name("workspace-v1.zip")
VALUES_1 = json.loads(gzip.decompress(Path(__file__).with_name("values-v1.json.gz").read_bytes()))


@pytest.fixture(scope="module")
def project():
    return example_project()


def assert_same(one, other):
    if isinstance(one, Network):
        assert (fingerprint(one), one.name, one.notes) == (
            fingerprint(other),
            other.name,
            other.notes,
        )
    elif dataclasses.is_dataclass(one):
        assert type(one) is type(other)
        for field in dataclasses.fields(one):
            if field.name != "_routes":
                assert_same(getattr(one, field.name), getattr(other, field.name))
    elif isinstance(one, Mapping):
        assert_same(list(one.items()), list(other.items()))
    elif isinstance(one, list | tuple):
        assert type(one) is type(other)
        for pair in zip(one, other, strict=True):
            assert_same(*pair)
    else:
        np.testing.assert_array_equal(one, other)


def members(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_a_project_reopens_whole_from_csv_and_json(project):
    content = project_zip(project)
    assert {Path(name).suffix for name in members(content)} == {".csv", ".json"}
    reopened = open_project_zip(content, "p.zip")
    assert_same(project, reopened)
    assert [o.task.key for o in reopened.outcomes.values()] == [
        o.task.key for o in project.outcomes.values()
    ]


def classes_in(hint):
    return (
        {hint}.union(*map(classes_in, typing.get_args(hint))) if type(hint) is not list else set()
    )


@pytest.mark.parametrize("name", schema.kinds())
def test_the_schema_names_every_field_and_every_class_that_one_can_hold(name):
    kind, known = schema.kinds()[name], {kind.cls for kind in schema.kinds().values()}
    named = {*kind.attributes.values(), *kind.left_out}
    assert {field.name for field in dataclasses.fields(kind.cls)} == named, "see saved/schema.py"
    hints = typing.get_type_hints(kind.cls)
    held = set().union(*(classes_in(hints[field]) for field in kind.attributes.values()))
    held |= {typing.get_type_hints(solver)["return"] for solver in schema.solvers().values()}
    assert set(filter(dataclasses.is_dataclass, held)) - {Network, Result} <= known


def test_renaming_a_class_and_its_fields_leaves_the_format_as_it_is(monkeypatch):
    before = project_zip(open_project_zip(VERSION_1.read_bytes(), "v1"))
    renamed = dataclasses.make_dataclass("Renamed", ["title", "objective", "seconds", "trace"])
    kind = schema.Kind(renamed, "name=title objective seconds costs=trace")
    monkeypatch.setitem(schema.kinds(), "toll attempt", kind)
    project = open_project_zip(before, "p")
    assert project.outcomes["groups"].result.attempts[0].title
    assert project_zip(project) == before


def test_arrays_keep_their_shape_and_what_would_not_read_back_is_not_written(project):
    arrays = {"small": np.eye(2, dtype=bool), "large": np.arange(40.0).reshape(2, 20)}
    small = Project(project.base, settings=arrays | {"empty": np.zeros((0, 3))})
    assert_same(small, open_project_zip(project_zip(small), "p"))
    for value in (np.array(["a"]), {1: 2}, {1}, print):
        with pytest.raises(TypeError, match="cannot hold"):
            project_zip(Project(project.base, settings={"odd": value}))


def assert_holds(found, wanted, path=""):
    """Every value that the first release held is there. More fields may have come since."""
    if isinstance(wanted, dict):
        for name, value in wanted.items():
            part = found[name] if isinstance(found, Mapping) else getattr(found, name)
            if name == "flow" and callable(part):
                part = [part(period + 1) for period in range(len(value))]
            assert_holds(part, value, f"{path}/{name}")
    elif isinstance(wanted, list):
        for index, pair in enumerate(zip(found, wanted, strict=True)):
            assert_holds(*pair, f"{path}/{index}")
    elif "/time/" in path:  # computed, where all else is stored
        assert found == pytest.approx(wanted, rel=1e-12), path
    else:
        assert found == wanted or (found != found and wanted != wanted), path


@pytest.fixture
def old_server(tmp_path):
    with zipfile.ZipFile(WORKSPACES_1) as archive:
        archive.extractall(tmp_path)
    return lambda: Store(tmp_path, lambda: read_network("braess"))


def test_version_1_opens_value_by_value_as_a_zip_and_after_saving_again():
    project = open_project_zip(VERSION_1.read_bytes(), "v1")
    assert_holds(project, VALUES_1["project"])
    assert_holds(open_project_zip(project_zip(project), "again"), VALUES_1["project"])


def test_version_1_opens_value_by_value_as_a_workspace_and_after_saving_again(old_server, tmp_path):
    for version in (1, migrations.VERSION):
        assert json.loads(next(tmp_path.glob("*/project.json")).read_text())["version"] == version
        server = old_server()
        space = server.workspace("visitor")
        assert not space.notice
        assert_holds(space.project, VALUES_1["workspace"])
        for outcome in (*space.outcomes.values(), *space.project.earlier[0].outcomes.values()):
            assert STORIES[outcome.task.solver.__name__](outcome.result).headline
        space.on_change()
        server.flush()


def test_migrations_chain_and_reach_settings_and_options_of_work_put_aside(old_server, monkeypatch):
    def step(record):
        if record["$"] == "project":
            migrations.rename(record["settings"]["items"], "toll_links", "tolled")
        if record["$"] == "task":
            migrations.rename(record["options"]["items"], "first_best", "kind")
        if record["$"] == "sequence result":
            assert "flows" in record

    monkeypatch.setattr(migrations, "VERSION", migrations.VERSION + 1)
    monkeypatch.setitem(migrations.STEPS, migrations.VERSION, step)
    earlier = old_server().workspace("visitor").project.earlier[0]
    assert earlier.settings["tolled"] == ["3", "7"] and "toll_links" not in earlier.settings
    assert earlier.outcomes["tolls"].task.options["kind"] == "min-revenue"


def test_the_version_1_file_opens_with_its_scenarios_and_results():
    project = open_project_zip(VERSION_1.read_bytes(), "v1")
    assert (project.names, project.active) == (["Base", "=Works <b>", "Tolls"], "Tolls")
    assert project.settings["toll_links"] == ["3", "7"]
    totals = [assign(project.network(name)).equilibrium.total_time for name in project.names]
    assert totals == pytest.approx([2455.8699, 2275.1112, 3158.521])
    assert len(project.outcomes) == 8
    assert project.outcomes["braess"].result.link_ids == ("4",)
    for outcome in project.outcomes.values():
        state = outcome.result.equilibrium
        again = assign(state.network, start=state).equilibrium
        assert again.total_time == pytest.approx(state.total_time)
        story = STORIES[outcome.task.solver.__name__](outcome.result)
        assert b"<svg" in report(story, outcome.task) and story.excel()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b'"version": 1', b'"version": 99', "version 99, from a newer netdesign"),
        (b'"least_booths"', b'"most_booths"', "a toll result has no field 'most_booths'"),
        (b'"toll result"', b'"os.system"', "lacks 'os.system'"),
        (b'"design_tolls"', b'"read_network"', "cannot be opened"),
        (b'"data/', b'"../', "is no data file"),
        (b'"active": "Tolls"', b'"active": "Gone"', "damaged"),
        (b"{", b"", "cannot be opened"),
    ],
)
def test_a_changed_index_gives_our_error(old, new, message):
    files = members(VERSION_1.read_bytes())
    assert old in files["project.json"]
    files["project.json"] = files["project.json"].replace(old, new, 1)
    with pytest.raises(InputError, match=message):
        open_project_zip(zip_files(files), "p.zip")


def test_damage_to_any_part_gives_our_error():
    content, rng = VERSION_1.read_bytes(), np.random.default_rng(0)
    files = members(content)
    broken = [
        content[: len(content) // 2],
        b"text",
        zip_files({"project.json": json.dumps([]).encode()}),
    ]
    for name in rng.choice(sorted(files), 4, replace=False):
        broken.append(zip_files({key: data for key, data in files.items() if key != name}))
        broken.append(zip_files(files | {name: files[name][:-3]}))
    for data in broken:
        with pytest.raises(InputError, match=r"p\.zip"):
            open_project_zip(data, "p.zip")


@pytest.mark.parametrize("name", ["braess", "nine-node", "riverton"])
def test_long_trip_tables_are_stored_once_as_arrays_and_read_back_exactly(name, monkeypatch):
    monkeypatch.setattr("netdesign.studies.saved.files.LONG", 1)
    base = read_network(name)
    tolled = base.with_tolls(1.0)
    content = project_zip(Project(base).add("tolled", (UseDesign("tolls", tolled),)))
    again = open_project_zip(content, "p.zip")
    assert fingerprint(again.base) == fingerprint(base)
    assert fingerprint(again.network("tolled")) == fingerprint(tolled)
    assert again.network("tolled").demand is again.base.demand
    assert any(name.endswith(".npy") for name in zipfile.ZipFile(io.BytesIO(content)).namelist())


def test_a_project_that_would_not_open_again_is_not_zipped(project, monkeypatch):
    monkeypatch.setattr("netdesign.studies.saved.zipped._MOST_BYTES", 100)
    with pytest.raises(InputError, match="too large for a zip that would open again"):
        project_zip(project)
