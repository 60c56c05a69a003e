import dataclasses
import io
import json
import typing
import zipfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pytest

from netdesign import InputError, Network, Result, assign, read_network
from netdesign.formats import network_files, network_from_files, zip_files
from netdesign.studies.project import Project
from netdesign.studies.saved import migrations, open_project_zip, project_zip, schema
from netdesign.studies.scenarios import UseDesign
from netdesign.studies.task import fingerprint
from netdesign.views.report import report
from tests.studies import frozen
from tests.studies.example import STORIES, example_project

VERSION_1 = frozen.path("project", 1)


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
    before = project_zip(frozen.project("project", 1))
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
    """Every value that an earlier release held is there. More fields may have come since."""
    if isinstance(wanted, dict):
        for name, value in wanted.items():
            part = found[name] if isinstance(found, Mapping) else getattr(found, name)
            if name == "flow" and callable(part):
                part = [part(period + 1) for period in range(len(value))]
            assert_holds(part, value, f"{path}/{name}")
    elif isinstance(wanted, list):
        for index, pair in enumerate(zip(found, wanted, strict=True)):
            assert_holds(*pair, f"{path}/{index}")
    elif "/time/" in path or path.endswith("/total_time"):  # computed, where all else is stored
        assert found == pytest.approx(wanted, rel=1e-12), path
    else:
        assert found == wanted or (found != found and wanted != wanted), path


@pytest.mark.parametrize(("name", "version"), frozen.PROJECTS)
def test_a_released_zip_opens_value_by_value_and_after_saving_again(name, version):
    project, values = frozen.project(name, version), frozen.values(version)[name]
    assert_holds(project, values)
    assert_holds(open_project_zip(project_zip(project), "again"), values)


@pytest.mark.parametrize("version", frozen.VERSIONS)
def test_a_released_workspace_opens_value_by_value_and_after_saving_again(version, tmp_path):
    frozen.unpack("workspace", version, tmp_path)
    for stored in (version, migrations.VERSION):
        assert json.loads(next(tmp_path.glob("*/project.json")).read_text())["version"] == stored
        server = frozen.server(tmp_path)
        space = server.workspace(frozen.VISITOR)
        assert not space.notice
        assert_holds(space.project, frozen.values(version)["workspace"])
        for project in (space.project, *space.project.earlier):
            for outcome in project.outcomes.values():
                assert STORIES[outcome.task.solver.__name__](outcome.result).headline
        space.on_change()
        server.flush()


@pytest.mark.parametrize("name", ["full", "estimated"])
def test_a_released_network_folder_reads_value_by_value_and_after_writing_again(name, tmp_path):
    frozen.unpack("networks", 2, tmp_path)
    network, values = read_network(tmp_path / name), frozen.values(2)["networks"][name]
    assert_holds(network, values)
    assert_holds(network_from_files(network_files(network)), values)


def test_the_fixtures_hold_every_version_kind_and_solver():
    names = [*frozen.PROJECTS, *(("workspace", version) for version in frozen.VERSIONS)]
    indexes = [
        json.loads(content)
        for name in names
        for path, content in members(frozen.path(*name).read_bytes()).items()
        if path.endswith("project.json")
    ]
    records = [record for index in indexes for record in migrations._records(index["project"])]
    assert {index["version"] for index in indexes} == set(range(1, migrations.VERSION + 1))
    assert {record["$"] for record in records} >= {*schema.kinds(), "network", "trips"}
    assert {r["value"] for r in records if r["$"] == "solver"} == schema.solvers().keys()


def test_migrations_chain_and_reach_settings_and_options_of_work_put_aside(tmp_path, monkeypatch):
    def step(record):
        if record["$"] == "project":
            migrations.rename(record["settings"]["items"], "toll_links", "tolled")
        if record["$"] == "task":
            migrations.rename(record["options"]["items"], "first_best", "kind")
        if record["$"] == "sequence result":
            assert "flows" in record

    monkeypatch.setattr(migrations, "VERSION", migrations.VERSION + 1)
    monkeypatch.setitem(migrations.STEPS, migrations.VERSION, step)
    earlier = frozen.workspace(1, tmp_path).earlier[0]
    assert earlier.settings["tolled"] == ["3", "7"] and "toll_links" not in earlier.settings
    assert earlier.outcomes["tolls"].task.options["kind"] == "min-revenue"


def test_the_version_1_file_opens_with_its_scenarios_and_results():
    project = frozen.project("project", 1)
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
