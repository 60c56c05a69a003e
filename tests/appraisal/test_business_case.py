import io
import re

import openpyxl
import pytest

from netdesign import appraise
from netdesign.studies.task import Task
from netdesign.views.report import report
from netdesign.views.stories.appraisal import appraisal_story
from tests.appraisal.test_appraise import TERMS, one_road


def evaluate(book, sheet, address):
    """A cell's value, by a small reader of formulas that knows nothing of the appraisal."""
    value = book[sheet][address].value
    if not str(value).startswith("="):
        return value

    def lookup(found):
        home, first, last = found[1] or sheet, found[2], found[3]
        if not last:
            return f"({evaluate(book, home, first)!r})"
        return repr([evaluate(book, home, row[0].coordinate) for row in book[home][first:last]])

    text = value[1:].replace("$", "").replace("^", "**")
    text = re.sub(r"(?:(\w+)!)?([A-Z]\d+)(?::([A-Z]\d+))?", lookup, text)
    return eval(text, {"SUM": sum, "IF": lambda test, yes, no: yes if test else no})


def test_the_workbooks_formulas_give_the_npv_and_follow_its_discount_rate():
    scheme, base = one_road()
    terms = TERMS | {"capital": [4e6, 1e6], "growth": 0.01, "running_cost": 9e3, "life": 15}
    terms |= {"baseline": base, "carbon_price": 90}
    scheme = scheme.with_tolls(1.0)
    book = openpyxl.load_workbook(io.BytesIO(appraisal_story(appraise(scheme, **terms)).excel()))
    for rate in (0.04, 0.07):
        result = appraise(scheme, **terms | {"discount": rate})
        assert evaluate(book, "Discounting", "B3") == pytest.approx(result.npv)
        assert evaluate(book, "Discounting", "B5") == pytest.approx(result.bcr)
        assert evaluate(book, "Years", "K12") == pytest.approx(result.years.so_far[10])
        book["Discounting"]["B2"] = 0.07


def test_the_report_is_a_business_case_and_keeps_names_as_text():
    scheme, base = one_road()
    task = Task(appraise, scheme, {"baseline": base, **TERMS, "sensitivity": True})
    story = appraisal_story(task.solve(), ("<img src=x>", "=Base"))
    body = report(story, task).decode().split("</head>")[-1]
    assert re.findall("<h2>(.*?)</h2>", body) == [
        *("Change in flow", "Costs and benefits", "Who gains", "Sensitivity", "Distance and CO2"),
        *("Years", "Assumptions", "Limits of the model", "Method", "Reproduce"),
        *("Congestion before", "Congestion after"),
    ]
    assert "its cost: its net present value over 20 years is 1.80 million EUR" in body
    assert "the capital cost is 36 % higher" in body and "nismod" in body and "<img" not in body


def test_a_scheme_without_costs_is_not_said_to_pay():
    scheme, base = one_road()
    assert "Enter its costs" in appraisal_story(appraise(scheme, baseline=base)).headline
    assert (
        " is worth its cost:"
        in appraisal_story(appraise(scheme, baseline=base, capital=1)).headline
    )
