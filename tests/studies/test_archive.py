import dataclasses
import io
import json
import zipfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pytest

from netdesign import InputError, Network, assign
from netdesign.formats import zip_files
from netdesign.studies.project_zip import open_project_zip, project_zip
from netdesign.studies.task import fingerprint
from netdesign.views.report import report
from tests.studies.example import STORIES, example_project

# Saved by the first release. Never write it again: every later release must open it as it is.
VERSION_1 = Path(__file__).with_name("project-v1.zip")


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
        (b'"version": 1', b'"version": 2', "version 2, from a newer netdesign"),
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
