"""The page through double clicks, outages, other tabs and answers that change."""

import re

import pytest
from playwright.sync_api import expect

from tests.service.graphs import COMMUNITIES, ENDLESS, SMALL, TRIANGLES_CSV, lengthy
from tests.service.servers import accepted
from tests.web.visitor import Visitor

LASTING = lengthy(seed=1, vertices=24)  # it never ends, and its picture is quick to paint


def posts_of(page):
    """Return a list that gains the last word of each POST's path."""
    sent = []
    page.on("request", lambda r: r.method == "POST" and sent.append(r.url.rpartition("/")[2]))
    return sent


@pytest.mark.parametrize(
    ("button", "route", "state"),
    [
        ("Cancel", "cancel", "cancelled"),
        ("Resume", "resume", re.compile("queued|running")),
        ("Solve", "upload", re.compile("queued|running|finished")),
        ("Run again", "rerun", re.compile("queued|running")),
    ],
)
def test_a_double_click_is_one_action(open_window, api, button, route, state):
    api.answering(path := api.submit(LASTING))
    if button != "Cancel":
        api.cancel(path)
    visitor = open_window(viewport={"width": 1280, "height": 1200})
    (clock := visitor.page.clock).install(time=0)
    page = visitor.arrive(path)
    visitor.choose("g.csv", TRIANGLES_CSV)
    visitor.field("parts").fill("2")
    if button == "Run again":
        visitor.press("Change and run again")
    expect(visitor.nodes.first).to_be_visible()
    target, sent = page.get_by_role("button", name=button, exact=True), posts_of(page)
    clock.pause_at(3600)  # the page's 250 ms then last as long as the server needs
    box = target.bounding_box()
    spot = (box["x"] + 30, box["y"] + box["height"] / 2)

    page.mouse.click(*spot)
    expect(visitor.state).to_have_text(state)
    clock.run_for(250)
    page.mouse.click(*spot)
    clock.resume()
    visitor.download("Whole result (JSON)")  # by now, a second request would have been sent

    assert (sent, visitor.errors) == ([route], [])


def test_solving_again_after_a_lost_reply_makes_no_second_job(visitor, api):
    made = []

    def lose_reply(route):
        fields = {"content": route.request.post_data_buffer, "headers": route.request.headers}
        made.append(accepted(api.post("/v1/jobs/upload", **fields)))
        route.abort()

    page = visitor.arrive()
    page.route("**/upload", lose_reply, times=1)
    visitor.excuse("net::ERR_FAILED")
    visitor.choose("g.csv", TRIANGLES_CSV)
    visitor.solve(parts=2)
    expect(page.get_by_role("alert")).to_have_text("The service does not answer.")

    assert [visitor.run()] == made


@pytest.mark.thorough
def test_the_list_the_job_and_its_picture_recover_from_an_outage(open_window, api):
    api.answering(path := api.submit(LASTING))
    visitor = open_window()
    visitor.page.route("**/picture", lambda route: route.abort())
    page = visitor.arrive(path)
    row = page.locator("#job-list a").first
    expect(row).to_contain_text("(running)")
    expect(page.locator("#picture-error")).to_contain_text("Trying again")

    with page.expect_event("requestfailed", lambda request: "limit=" in request.url):
        page.context.set_offline(True)
    expect(page.get_by_role("alert")).to_contain_text("connection")
    api.cancel(path)
    page.context.set_offline(False)
    expect(visitor.state).to_have_text("cancelled")
    expect(row).to_contain_text("(cancelled)")
    expect(page.get_by_role("alert")).to_have_count(0)

    with page.expect_event("requestfailed", lambda request: "picture" in request.url):
        pass
    page.unroute("**/picture")
    expect(visitor.nodes).to_have_count(24)
    expect(page.locator("#picture-error")).to_be_hidden()


def test_a_tab_catches_up_with_another_and_focus_survives_delete(visitor, api, browser):
    api.answering(path := api.submit(LASTING, name="shared"))
    api.cancel(path)
    page = visitor.arrive(path)
    visitor.excuse(404)
    with browser.new_page() as second_page:
        (other := Visitor(second_page)).arrive(path)
        other.press("Resume")
        expect(visitor.state).to_have_text("running")
        visitor.press("Cancel")

        second_page.on("dialog", lambda question: question.accept())
        delete = second_page.get_by_role("button", name="Delete")
        expect(delete).to_be_enabled()
        delete.press("Enter")
        expect(second_page.get_by_role("heading", name="Start with a graph")).to_be_focused()

    expect(page.get_by_role("alert")).to_have_text("This job has been deleted.")
    expect(page.locator("#job")).to_be_hidden()
    expect(page.locator("#job-list")).not_to_contain_text("shared")


def test_an_action_on_a_stale_state_shows_the_true_one_and_its_button(open_window, api):
    api.answering(path := api.submit(LASTING))
    api.cancel(path)
    visitor = open_window()
    page = visitor.arrive(path)

    def resume_first(question):
        accepted(api.post(f"{path}/resume"))
        question.accept()

    page.on("dialog", resume_first)
    visitor.press("Delete")
    expect(page.get_by_role("alert")).to_contain_text("changed elsewhere")
    visitor.press("Cancel")
    expect(visitor.state).to_have_text("cancelled")


@pytest.mark.thorough
def test_cancel_works_with_seven_tabs_on_a_running_job(open_window, api):
    api.answering(path := api.submit(LASTING))
    first = open_window()
    tabs = [first, *(Visitor(first.page.context.new_page()) for _ in range(6))]
    for tab in tabs:
        tab.arrive(path)
        expect(tab.state).to_have_text("running")

    first.press("Cancel")

    for tab in tabs:
        expect(tab.state).to_have_text("cancelled")


@pytest.mark.thorough
def test_an_earlier_picture_is_marked_until_the_final_one_comes(visitor, api):
    # A picture that is held back stands for one of a graph that takes seconds to draw.
    earlier = api.finish(path := api.submit(ENDLESS, time_limit=1e-6))
    page = visitor.arrive(path)
    expect(visitor.nodes).to_have_count(120)
    held, note = [], page.locator("#picture-note")
    page.route("**/picture", lambda route: held.append(route))

    visitor.press("Resume")
    expect(note).to_be_visible()
    api.cancel(path)
    expect(page.locator("#picture-card")).to_contain_class("out-of-date")
    expect(note).to_contain_text(
        f"Out of date: this shows an earlier answer, with cut {earlier['cut']:,}"
    )

    page.route("**/picture", lambda route: route.continue_())
    for route in held:
        route.continue_()
    expect(page.locator("#picture-caption")).to_contain_text(f"of weight {api.job(path)['cut']:,}")
    expect(note).to_be_hidden()


def test_the_best_found_by_ga_net_is_the_highest_on_its_chart(visitor, api):
    settings = {"method": "ga-net", "population": 1000, "generations": 60}
    api.finish(path := api.submit(COMMUNITIES, graph=ENDLESS["graph"], **settings))
    history = [point["modularity"] for point in api.result(path)["history"]]

    page = visitor.arrive(path)

    assert history == sorted(history)
    expect(visitor.headline).to_have_text("Best found, not proved")
    expect(page.locator("#verdict-detail")).to_contain_text(f"than {history[-1]:.5f} may exist")


def test_a_message_about_an_outage_ends_with_it(open_window, api):
    api.finish(path := api.submit(SMALL))
    page = (visitor := open_window()).arrive(path)
    expect(visitor.nodes).to_have_count(6)
    page.context.set_offline(True)
    visitor.press("Download")
    expect(page.locator("#page-error")).to_have_text("The service does not answer.")
    expect(page.locator("#outage")).to_be_visible()

    page.context.set_offline(False)

    expect(page.get_by_role("alert")).to_have_count(0)


def test_a_page_that_loads_during_an_outage_starts_after_it(visitor):
    visitor.page.route("**/setup.json", lambda route: route.abort(), times=1)
    visitor.excuse("net::ERR_FAILED")
    page = visitor.arrive()
    expect(page.get_by_role("button", name="Solve")).to_be_enabled()
    expect(page.get_by_role("alert")).to_have_count(0)
