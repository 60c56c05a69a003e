"""A story as one HTML file that opens offline."""

from collections.abc import Mapping
from html import escape

import pandas as pd
from plotly.offline import get_plotlyjs

from netdesign.model import Network
from netdesign.studies.reproduce import Recipe, recipe
from netdesign.studies.task import Task
from netdesign.views import words
from netdesign.views.maps.svg import svg
from netdesign.views.stories.model import model_facts
from netdesign.views.story import Story
from netdesign.views.tables import cell_text, headings

_MOST_ROWS = 60
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"
)
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2129; max-width: 56rem; margin: 2rem auto;
  padding: 0 1rem; }
h1 { font-size: 1.7rem; margin-bottom: 0; } h2 { margin-top: 2.2rem; } h3 { font-size: 1rem; }
.lead { font-size: 1.25rem; font-weight: 600; } .quiet { color: #5b6572; }
.figures { display: flex; flex-wrap: wrap; gap: .7rem; }
.figures div { flex: 1 1 9rem; border: 1px solid #d8dde3; border-radius: .5rem;
  padding: .6rem .9rem; }
.figures b { display: block; font-size: 1.35rem; }
table { border-collapse: collapse; font-size: .9rem; }
th, td { padding: .25rem .7rem; border-bottom: 1px solid #e3e7eb; text-align: left;
  vertical-align: top; }
.number { text-align: right; font-variant-numeric: tabular-nums; }
pre { background: #f4f6f8; padding: .8rem; border-radius: .5rem; white-space: pre-wrap;
  overflow-wrap: anywhere; }
section { break-inside: avoid; }
"""


def _facts(facts: Mapping[str, str]) -> str:
    rows = (
        f"<tr><th>{escape(name)}</th><td>{escape(fact)}</td></tr>" for name, fact in facts.items()
    )
    return f"<table>{''.join(rows)}</table>"


def _table(table: pd.DataFrame, network: Network) -> str:
    def cell(tag: str, name: str, value: object) -> str:
        style = ' class="number"' * pd.api.types.is_numeric_dtype(table[name])
        text = cell_text(value, titles.get(name, name), network)
        return f"<{tag}{style}>{escape(text)}</{tag}>"

    titles = headings(network)
    rows = ["".join(cell("th", name, titles.get(name, name)) for name in table.columns)]
    for row in table.head(_MOST_ROWS).to_dict("records"):
        rows.append("".join(cell("td", name, value) for name, value in row.items()))
    more = len(table) - _MOST_ROWS
    rest = f'<p class="quiet">The Excel download has {words.count(more, "more row")}.</p>'
    return f"<table><tr>{'</tr><tr>'.join(rows)}</tr></table>{rest * (more > 0)}"


def _network_facts(network: Network) -> dict[str, str]:
    trips = words.number(float(network.demand.volume.sum()))
    sizes = f"{words.count(len(network.links), 'link')}, {words.count(len(network.zones), 'zone')}"
    cost = f"time + {words.number(network.toll_weight)} × toll"
    if len(network.classes):
        cost = "time + (toll factor × toll + distance cost × length) / value of time"
    if network.distance_weight:
        cost += f" + {words.number(network.distance_weight)} × length"
    sizes += f", {trips} trips{words.a_day(network)}"
    facts = {"Network": f"{network.name}: {sizes}. {network.description}"}
    facts |= {"Source": network.credit} if network.credit else {}
    facts["Route cost"] = f"{cost}, in {network.units.time_label}"
    facts |= model_facts(network)
    return facts | ({"From the files": " ".join(network.notes)} if network.notes else {})


def report(story: Story, task: Task, written: Recipe | None = None) -> bytes:
    """Question, result, maps, charts, tables, assumptions, method, and how to repeat it.

    `written` is the task's recipe, if its files are written beside the report.
    """
    network, result, steps = story.result.equilibrium.network, story.result, written or recipe(task)
    figures = (
        f"<div>{escape(figure.label)}<b>{escape(figure.value)}</b>{escape(figure.change)}</div>"
        for figure in story.figures
    )
    parts = [
        f'<h1>{escape(story.question)}</h1><p class="quiet">{escape(network.name)}</p>',
        f'<p class="lead">{escape(story.headline)}</p>',
        *(f"<p>{escape(note)}</p>" for note in story.notes),
        f'<div class="figures">{"".join(figures)}</div>',
    ]

    def section(title: str, body: str) -> None:
        parts.append(f"<section><h2>{escape(title)}</h2>{body}</section>")

    for title, make in story.maps.items():
        picture = make()
        section(title, svg(picture) + picture.legend_html())
    for title in {**story.charts, **story.tables}:
        body = ""
        if title in story.charts:
            body = story.charts[title]().to_html(
                full_html=False, include_plotlyjs=False, config={"displayModeBar": False}
            )
        section(
            title, body + (_table(story.tables[title], network) if title in story.tables else "")
        )
    section("Assumptions", _facts(_network_facts(task.network) | dict(story.assumptions)))
    run = f"{result.status}, after {result.seconds:.2f} s"
    section("Method", _facts({"Method": story.method, "Guarantee": story.guarantee, "Run": run}))
    place = "lies beside this report" if written else "is on the result's Repeat it tab"
    needs = "".join(f"<p>Run them where {escape(name)} is. It {place}.</p>" for name in steps.files)
    section(
        "To repeat this",
        f"<pre>{escape(steps.python)}</pre><pre>{escape(steps.command)}</pre>{needs}",
    )
    return (
        '<!doctype html><html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(network.name)}: {escape(story.question)}</title><style>{_STYLE}</style>"
        f"<script>{get_plotlyjs() if story.charts else ''}</script>"
        f"</head><body>{''.join(parts)}</body></html>"
    ).encode(errors="replace")
