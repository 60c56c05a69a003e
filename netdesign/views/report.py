"""A story as a short business case: one HTML file that opens offline, and prints on A4."""

from collections.abc import Mapping
from html import escape

import pandas as pd
from plotly.offline import get_plotlyjs

from netdesign.model import Network
from netdesign.studies.reproduce import Recipe, recipe
from netdesign.studies.task import Task
from netdesign.views import words
from netdesign.views.maps.svg import svg
from netdesign.views.stories.model import left_out, model_facts
from netdesign.views.story import Story
from netdesign.views.tables import cell_text, headings

_MOST_ROWS = 60
_SHORT = 25  # rows, up to which a table stays out of the appendix
_WIDTH = 680  # pixels between the margins of A4. A chart keeps its size when it is printed
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"
)
_STYLE = """
@page { size: A4; margin: 15mm;
  @bottom-right { content: counter(page) " / " counter(pages); font: 9pt system-ui, sans-serif; } }
body { font: 13px/1.4 system-ui, sans-serif; color: #1c2129; background: #fff; max-width: 680px;
  margin: 2rem auto; overflow-wrap: break-word; print-color-adjust: exact; }
h1 { font-size: 1.6rem; line-height: 1.2; margin: 0; }
h2 { font-size: 1.15rem; margin: 1.2rem 0 .3rem; break-after: avoid; }
p { margin: .5rem 0; } .lead { font-size: 1.1rem; font-weight: 600; } .quiet { color: #5b6572; }
.figures { display: flex; flex-wrap: wrap; gap: .4rem; }
.figures div { flex: 1 1 6rem; border: 1px solid #d8dde3; border-radius: .4rem; font-size: 12px;
  padding: .4rem .6rem; display: flex; flex-direction: column; justify-content: space-between; }
.figures b { font-size: 1.2rem; }
.small svg { display: block; height: 260px; margin: auto; }
.table { overflow-x: auto; margin-top: .5rem; }
table { border-collapse: collapse; font-size: 11px; width: 100%; }
table.wide { font-size: 10px; }
th, td { padding: .1rem .4rem; border-bottom: 1px solid #e3e7eb; text-align: left;
  vertical-align: top; }
.facts th { width: 8rem; }
.number { text-align: right; font-variant-numeric: tabular-nums; }
pre { background: #f4f6f8; padding: .6rem; border-radius: .4rem; white-space: pre-wrap;
  overflow-wrap: anywhere; font-size: 11px; }
.whole, tr, pre { break-inside: avoid; } .appendix { break-before: page; }
.appendix svg[role] { display: block; max-height: 380px; margin: auto; }
@media print { body { margin: 0 auto; } .table { overflow: visible; } }
"""


def _facts(facts: Mapping[str, str]) -> str:
    rows = (
        f"<tr><th>{escape(name)}</th><td>{escape(fact)}</td></tr>" for name, fact in facts.items()
    )
    return f'<table class="facts">{"".join(rows)}</table>'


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
    head, body = f"<thead><tr>{rows[0]}</tr></thead>", "</tr><tr>".join(rows[1:])
    whole, wide = " whole" * (len(table) <= _SHORT), ' class="wide"' * (len(table.columns) > 8)
    start = f'<div class="table{whole}"><table{wide}'
    return f"{start}>{head}<tr>{body}</tr></table></div>{rest * (more > 0)}"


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
    return facts | ({"Notes on the input": " ".join(network.notes)} if network.notes else {})


def _section(title: str, body: str, rest: str = "") -> str:
    """The title and `body` stay on one page."""
    return f'<section><div class="whole"><h2>{escape(title)}</h2>{body}</div>{rest}</section>'


def _topic(story: Story, title: str) -> str:
    """The text, the map, the chart and the table that have this name."""
    parts = [f"<p>{escape(story.texts[title])}</p>"] if title in story.texts else []
    if title in story.maps:
        picture = story.maps[title]()
        small = ' class="small"' * (title in story.tables)
        parts.append(f"<div{small}>{svg(picture)}</div>{picture.legend_html()}")
    if title in story.charts:
        chart = story.charts[title]().update_layout(width=_WIDTH)
        config = {"displayModeBar": False}
        parts.append(chart.to_html(full_html=False, include_plotlyjs=False, config=config))
    table = story.tables.get(title)
    rows = "" if table is None else _table(table, story.result.equilibrium.network)
    return _section(title, "".join(parts), rows) if parts else _section(title, rows)


def report(story: Story, task: Task, written: Recipe | None = None) -> bytes:
    """Question, answer, map, tables, assumptions, limits and method; all else in an appendix.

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

    short = [title for title, table in story.tables.items() if len(table) <= _SHORT]
    first = [title for title in story.maps if title not in story.tables][:1]
    main = dict.fromkeys([*first, *list(story.tables)[:1], *short])
    parts += [_topic(story, title) for title in main]

    def section(title: str, body: str) -> None:
        parts.append(_section(title, body))

    # An appraisal takes its trips and their curves from the baseline.
    asked = network if task.solver.__name__ == "appraise" else task.network
    section("Assumptions", _facts(_network_facts(asked) | dict(story.assumptions)))
    limits = "".join(f"<li>{escape(limit)}</li>" for limit in left_out(network))
    section("Limits of the model", f"<ul>{limits}</ul>")
    run = f"{result.status}, after {result.seconds:.2f} s"
    section("Method", _facts({"Method": story.method, "Guarantee": story.guarantee, "Run": run}))
    place = "is next to this report" if written else "is on the result's Reproduce tab"
    needs = "".join(
        f"<p>Run these in the folder that has {escape(name)}. That file {place}.</p>"
        for name in steps.files
    )
    section(
        "Reproduce",
        f"<pre>{escape(steps.python)}</pre><pre>{escape(steps.command)}</pre>{needs}",
    )
    if more := [t for t in {**story.maps, **story.charts, **story.tables} if t not in main]:
        topics = "".join(_topic(story, title) for title in more)
        parts.append(f'<div class="appendix"><h1>Appendix</h1>{topics}</div>')
    return (
        '<!doctype html><html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(network.name)}: {escape(story.question)}</title><style>{_STYLE}</style>"
        f"<script>{get_plotlyjs() if story.charts else ''}</script>"
        f"</head><body>{''.join(parts)}</body></html>"
    ).encode(errors="replace")
