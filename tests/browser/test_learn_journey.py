from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import expect

from tests.browser.driver import Server, Visitor


def wait_for_address(page, **wanted):
    page.wait_for_url(lambda url: dict(parse_qsl(urlsplit(url).query)) == wanted)


def test_a_shared_address_on_a_new_server_then_another_lesson_and_its_page(browser, tmp_path):
    with Server(tmp_path) as server, Visitor(browser, server, (1366, 768), "dark") as visitor:
        page = visitor.page
        visitor.open("learn?lesson=braess&drivers=2000&crossing=soon")
        visitor.sees("the trip time falls to 40 min")
        wait_for_address(page, lesson="braess", drivers="2000")

        page.get_by_role("slider").first.press("ArrowRight")
        visitor.sees("the trip time falls to 45 min")
        wait_for_address(page, lesson="braess", drivers="2250")
        page.reload()
        visitor.sees("the trip time falls to 45 min")

        page.get_by_text("Second-best tolls", exact=True).click()
        wait_for_address(page, lesson="second-best")
        expect(page.get_by_text("Your toll of €0.50")).to_be_in_viewport(ratio=1)
        expect(page.get_by_text("Width shows flow")).to_be_in_viewport(ratio=0.9)

        visitor.press("Open in Tolls")
        expect(page.locator("h1")).to_have_text("Tolls")
        visitor.sees("Lesson: second-best tolls")
        visitor.sees("1 link chosen")
        visitor.press("Back to Riverton")
        visitor.sees("1,020 links")
        visitor.assert_sound()
