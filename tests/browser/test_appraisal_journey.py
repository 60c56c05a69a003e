import openpyxl


def test_widen_then_toll_then_appraise(visitor):
    visitor.open_sample("two-crossings")
    visitor.go("Capacity")
    visitor.press("Run")
    visitor.press("Add tolls")
    visitor.page.get_by_text("Best links").click()
    visitor.settle()
    visitor.page.get_by_text("Revenue must pay for this scenario").click()
    visitor.sees("454,711 EUR per year")
    visitor.page.locator(".st-key-run-tolls button").click()
    visitor.press("Appraise")
    visitor.sees("Widening + tolling is worth its cost")
    visitor.press("Run sensitivity tests")
    visitor.sees("Each bar changes one assumption")
    with visitor.download("Excel").open("rb") as file:
        assert openpyxl.load_workbook(file)["Years"]["F2"].value > 8.99e6
    assert "Limits of the model" in visitor.download("Report").read_text()
