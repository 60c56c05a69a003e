"""What has been released stays. released.json may gain entries at a release, and never lose one."""

import inspect
import json
import typing
from operator import attrgetter
from pathlib import Path

import pytest
import typer

import netdesign
from netdesign.bundle import ROOT
from netdesign.cli import main
from netdesign.cli.commands import cli
from netdesign.dashboard.router import PAGES
from netdesign.formats import ReadOptions
from netdesign.views.lessons import LESSONS
from tests.studies import frozen
from tests.town.extracts import bridge_town

RELEASED = json.loads(Path(__file__).with_name("released.json").read_text())


def members(cls):
    return {*dir(cls), *typing.get_type_hints(cls)}


def held_by(cls, name):
    """The class of a field or a property, or of its items."""
    hint = typing.get_type_hints(cls).get(name)
    if hint is None:
        getter = getattr(cls, name)
        hint = typing.get_type_hints(getattr(getter, "fget", None) or getter.func)["return"]
    return (*typing.get_args(hint), hint)[0]


def arguments(function):
    """Each argument as it is declared; one that can go by position has that in front."""
    return [
        ("" if p.kind in (p.KEYWORD_ONLY, p.VAR_KEYWORD) else f"{at}: ")
        + str(p.replace(annotation=p.empty))
        for at, p in enumerate(inspect.signature(function).parameters.values())
    ]


def flags(command):
    """Each flag's default, and whether it takes a value."""
    return {
        flag: "required" if p.required else f"{'switch' if p.is_flag else 'value'}, {p.default}"
        for p in command.params
        for flag in (*p.opts, *p.secondary_opts)
        if flag.startswith("-")
    }


def keys(value, path=""):
    if isinstance(value, list):
        return {key for item in value for key in keys(item, path)}
    items = value.items() if isinstance(value, dict) else ()
    return {key for name, item in items for key in (path + name, *keys(item, f"{path}{name}."))}


@pytest.mark.parametrize(("name", "released"), RELEASED["functions"].items())
def test_functions_keep_their_arguments_and_defaults(name, released):
    now = set(arguments(attrgetter(name)(netdesign)))
    assert now >= set(released)
    assert all("=" in added or "*" in added for added in now - set(released))


@pytest.mark.parametrize(("name", "released"), RELEASED["fields"].items())
def test_results_keep_their_fields(name, released):
    owner, _, field = name.partition(".")
    cls = getattr(netdesign, owner)
    assert members(held_by(cls, field) if field else cls) >= set(released)


def test_names_statuses_and_corrections_stay():
    assert set(netdesign.__all__) >= set(RELEASED["names"])
    assert all(getattr(netdesign, name) for name in RELEASED["names"])
    assert issubclass(netdesign.InputError, ValueError)
    assert {s.name: s.value for s in netdesign.Status}.items() >= RELEASED["statuses"].items()
    corrections = RELEASED["corrections"]
    assert {name: repr(getattr(ReadOptions(), name)) for name in corrections} == corrections


def test_a_network_keeps_its_members():
    network = netdesign.read_network("braess")
    assert all(attrgetter(name)(network) is not None for name in RELEASED["network"])
    for column in RELEASED["link columns"]:
        assert (getattr(network.with_links(**{column: [1] * 5}).links, column) == 1).all()


@pytest.mark.parametrize(("name", "released"), RELEASED["flags"].items())
def test_commands_keep_their_flags_and_defaults(name, released):
    now = flags(typer.main.get_command(cli).commands[name])
    if name not in ("app", "build"):
        released = released | RELEASED["flags of every command that reads a network"]
    assert {flag: now.get(flag) for flag in released} == released
    assert "required" not in [now[flag] for flag in now.keys() - released.keys()]


@pytest.mark.parametrize(("line", "released"), RELEASED["json"].items())
def test_json_keeps_its_keys(line, released, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frozen.unpack("networks", 2, tmp_path)
    Path("town.osm").write_bytes(bridge_town().file().data)
    with pytest.raises(SystemExit, match=r"^0$"):
        main([*line.split(), "--json"])
    assert keys(json.loads(capsys.readouterr().out)) >= set(released)


def test_pages_and_lessons_keep_their_addresses():
    assert {page[0] for page in PAGES} >= set(RELEASED["pages"])
    assert all((ROOT / f"pages/{name}.py").exists() for name in RELEASED["pages"])
    for lesson, sliders in RELEASED["lessons"].items():
        now = {slider.name: slider for slider in LESSONS[lesson].sliders}
        for name, released in sliders.items():
            assert now[name].default == released["default"]
            assert set(now[name].values) >= set(released["values"])


def test_the_code_still_names_each_environment_variable():
    code = "".join(
        path.read_text("utf-8") for path in Path(netdesign.__file__).parent.rglob("*.py")
    )
    assert [name for name in RELEASED["environment"] if f'get("{name}"' not in code] == []
