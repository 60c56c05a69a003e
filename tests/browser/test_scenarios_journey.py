from playwright.sync_api import expect

from netdesign import read_network
from netdesign.views.maps.flows import plain_map
from tests.browser.driver import Server, Visitor

SAVING = "has 9.8 % less travel time than Base"


def test_edit_compare_reload_restart_download_and_reopen(browser, tmp_path):
    with Server(tmp_path) as server, Visitor(browser, server) as planner:
        planner.open_sample("braess")
        planner.sees("5 links ·")
        planner.go("Tolls")
        planner.press("Run")
        planner.sees("No tolls can save more")
        report = planner.download("Report").rename(tmp_path / "report.html")

        planner.go("Scenarios")
        planner.click_link(plain_map(read_network("braess")), 3)
        planner.press("Close this link")
        planner.sees(SAVING)
        planner.page.get_by_role("radio", name="Compare").click()
        planner.sees("with baseline")

        planner.page.reload()
        planner.sees(SAVING)
        server.kill()
        server.start()
        planner.page.reload()
        planner.sees(SAVING)
        planner.press("Project")
        project = planner.download("Download the project").rename(tmp_path / "project.zip")
        planner.assert_sound()

        with Visitor(browser, server) as colleague:
            colleague.open(planner.page.url.removeprefix(server.url + "/"))
            colleague.sees("Riverton")
            expect(colleague.page.get_by_text(SAVING)).to_have_count(0)
            colleague.go("Network")
            colleague.upload(project)
            colleague.sees("The project Braess is open")
            colleague.go("Tolls")
            colleague.sees("reduces travel time by 9.8 %")
            colleague.assert_sound()

    offline = browser.new_context(offline=True)
    page = offline.new_page()
    page.goto(report.as_uri())
    expect(page.get_by_text("No tolls can save more")).to_be_visible()
    expect(page.locator(".js-plotly-plot .main-svg").first).to_be_visible()
    offline.close()
