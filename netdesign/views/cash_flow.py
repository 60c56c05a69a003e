"""An appraisal's years as sheets whose discounting is done by the spreadsheet's own formulas."""

import pandas as pd

from netdesign.formats.writers.exports import Formula
from netdesign.studies.appraisal import AppraisalResult
from netdesign.views import words

_RATE = "Discounting!$B$2"
_MONEY = "#,##0"


def cash_flow_sheets(result: AppraisalResult) -> dict[str, pd.DataFrame]:
    """Years has the columns A to K that the formulas name, and then the details."""
    years, network = result.years, result.equilibrium.network
    unit, rows = words.money_unit(network), range(2, len(years.net) + 2)

    def down(formula: str, style: str = _MONEY) -> list[Formula]:
        return [Formula(formula.replace("#", str(row)), style) for row in rows]

    def column(letter: str) -> str:
        return f"Years!{letter}{rows[0]}:{letter}{rows[-1]}"

    details = {
        **{
            f"User gain, {name} ({unit})": years.user_gain[:, k]
            for k, name in enumerate(network.classes.ids)
        },
        "Change in vehicle-km": years.vehicle_km,
        "Change in fuel (litres)": years.fuel,
        "Change in CO2 (tonnes)": years.co2,
    }
    table = {
        "Year": range(len(rows)),
        f"User gain ({unit})": years.user_gain.sum(axis=1),
        f"Revenue ({unit})": years.revenue,
        f"Carbon ({unit})": years.carbon_gain,
        f"Operating cost ({unit})": years.running_cost,
        f"Capital cost ({unit})": years.capital,
        f"Net ({unit})": down("B#+C#+D#-E#-F#"),
        "Discount factor": down(f"1/(1+{_RATE})^A#", "0.0000"),
        f"Net, discounted ({unit})": down("G#*H#"),
        f"Capital cost, discounted ({unit})": down("F#*H#"),
        f"Cumulative NPV ({unit})": down("SUM(I$2:I#)"),
        **{name: values for name, values in details.items() if values is not None},
        "Traffic": ["", *("solved" if known else "interpolated" for known in years.solved[1:])],
    }
    totals = {
        "Discount rate (change it here)": result.terms.discount,
        f"Net present value ({unit})": Formula(f"SUM({column('I')})", _MONEY),
        f"Capital cost, discounted ({unit})": Formula(f"SUM({column('J')})", _MONEY),
        "Benefit-cost ratio": Formula('IF(B4>0,1+B3/B4,"no capital")', "0.00"),
    }
    summary = pd.DataFrame({"Item": list(totals), "Value": list(totals.values())})
    return {"Discounting": summary, "Years": pd.DataFrame(table)}
