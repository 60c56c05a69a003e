from playwright.sync_api import expect


def test_add_classes_to_a_plain_network_then_toll_it_ban_a_turn_and_see_who_gains(visitor):
    page = visitor.page

    def choose(name):
        page.get_by_role("radio", name=name).click()
        visitor.settle()

    def enter(label, text):
        box = page.get_by_test_id("stMain").locator(f'input[aria-label^="{label}"]')
        box.fill(text)
        box.press("Enter")
        visitor.settle()

    visitor.open_sample("nine-node")
    visitor.go("Flows")
    visitor.sees("The system optimum would")
    visitor.go("Network")
    visitor.press("Edit")
    page.get_by_text("Start from example classes").click()
    expect(page.get_by_role("spinbutton", name="Elasticity")).to_have_count(0)
    visitor.press("Apply")
    visitor.sees("Classes: private car, business car, lorry")

    visitor.go("Flows")
    visitor.sees("The best routing found")
    page.get_by_role("combobox", name="Class").click()
    page.get_by_role("option", name="lorry").click()
    visitor.sees("one possible split")
    choose("Turn flows")
    visitor.sees("continue to link")

    visitor.go("Scenarios")
    enter("Link", "3")
    enter("Toll", "4")
    visitor.sees("fewer trips")
    page.get_by_role("combobox", name="Tool").click()
    page.get_by_role("option", name="Change turns").click()
    visitor.press("Ban this turn")
    visitor.sees("Allow this turn")
    choose("Compare")
    visitor.sees("Fewer trips")
    visitor.sees("Users: business car")
    report = visitor.download("Report").read_text()
    assert all(part in report for part in ("Who gains", "Class lorry", "Ban the turn", "1 banned"))
