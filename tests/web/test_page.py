"""The page in headless Chromium, against a real server."""

import csv
import io
import json
import re
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from covercut import verify_certificate
from tests.service.graphs import (
    ENDLESS,
    SMALL,
    TRIANGLES_CSV,
    cut_of,
    optimum,
    random_graph,
)
from tests.web.visitor import KEY, MARKUP, OTHER_KEY, as_csv


def test_an_upload_is_proved_drawn_and_downloaded(visitor):
    request = {"graph": random_graph(9, 0.6, seed=1), "parts": 3}
    edges = request["graph"]["edges"]
    page = visitor.arrive()
    visitor.choose("nine.csv", as_csv([*edges, [0, 0, 1]]))
    visitor.solve(parts=3, time_limit=200)

    expect(visitor.headline).to_have_text("Proved optimal")
    expect(page.locator("#verdict-detail")).to_contain_text(f"less than {optimum(request)}.")
    expect(page.locator("#job-reading")).to_contain_text(f"9 vertices, {len(edges)} edges")
    expect(page.get_by_label("Warnings")).to_contain_text("dropped 1 self-loop")
    expect(page.locator("#chart canvas")).to_be_visible()
    name, data = visitor.download("Partition (CSV)")
    parts = {
        row["vertex"]: row["part"] for row in csv.DictReader(io.StringIO(data.decode("utf-8-sig")))
    }
    assert name == "nine-partition.csv"
    assert cut_of(request, parts) == optimum(request)
    cut_edges = sum(parts[str(a)] != parts[str(b)] for a, b, _ in edges)
    expect(page.locator("#picture line.cut[stroke-dasharray]")).to_have_count(cut_edges)
    expect(page.locator("#picture .group")).to_have_count(3)
    assert ElementTree.fromstring(visitor.download("Picture (SVG)")[1]).tag.endswith("svg")


def test_a_job_is_watched_cancelled_and_resumed(visitor, api):
    page = visitor.arrive()
    visitor.choose("hard.csv", as_csv(ENDLESS["graph"]["edges"]))
    visitor.solve(parts=6)
    expect(visitor.state).to_have_text("running")
    expect(visitor.nodes).to_have_count(120)
    chart = page.locator("#chart")
    expect(chart).not_to_have_attribute("aria-label", chart.get_attribute("aria-label"))

    visitor.press("Cancel")
    expect(visitor.state).to_have_text("cancelled")
    cancelled = api.job(visitor.job_path())
    expect(page.locator("#job-figures")).to_contain_text(f"{cancelled['cut']:,}")

    page.get_by_label("Further seconds").fill("0.5")
    visitor.press("Resume")
    expect(page.locator("#verdict-detail")).to_contain_text("reached its time limit")
    resumed = api.job(visitor.job_path())
    assert resumed["attempts"] == 2
    assert resumed["cut"] <= cancelled["cut"]
    expect(visitor.headline).to_have_text(re.compile("above the optimum|not proved"))


def test_a_refused_file_is_explained_and_the_form_is_kept(visitor):
    page = visitor.arrive()
    visitor.choose("bad.csv", b"source,target,weight\na,b,1\nb,c,-2\n")
    visitor.solve(parts=2)
    expect(page.get_by_role("alert")).to_contain_text("line 3")
    visitor.excuse(422)

    page.get_by_text("How to read the file").click()
    visitor.solve(weight_column="none")
    expect(visitor.headline).to_have_text("Proved optimal")
    expect(page.get_by_role("alert")).to_have_count(0)


@pytest.mark.parametrize(
    ("options", "status"),
    [({"parts": 3}, "optimal"), ({"parts": 2, "apart": [[0, 1], [1, 2], [0, 2]]}, "infeasible")],
)
def test_a_proof_that_rests_on_floats_says_so(visitor, api, options, status):
    ring = {"graph": {"edges": [[v, (v + 1) % 9] for v in range(9)]}, "method": "milp"}
    path = api.submit(ring | options)
    assert api.finish(path)["arithmetic"] == "floating"
    page = visitor.arrive(path)
    expect(visitor.headline).to_have_text(f"Proved {status} in floats")
    expect(page.locator("#verdict-detail")).to_contain_text("floating-point")


def test_labels_and_file_names_stay_text(visitor):
    page = visitor.arrive()
    visitor.choose(f"{MARKUP}.csv", as_csv([[MARKUP, other] for other in ("a", "</svg>", "&lt;")]))
    visitor.solve(parts=2)

    expect(page.locator("#job-name")).to_have_text(f"{MARKUP}.csv")
    expect(page.locator("#job-list")).to_contain_text(MARKUP)
    page.locator("#picture .cover").hover()
    expect(visitor.tooltip).to_contain_text(MARKUP)
    expect(visitor.nodes.filter(has_text="&lt;")).to_have_count(1)
    visitor.section("As a table").click()
    expect(page.locator("#vertices")).to_contain_text(MARKUP)
    assert page.locator("main img").count() == 0


def test_constraints_reach_the_solver_and_infeasibility_has_its_reason(visitor, api):
    page = visitor.arrive()
    visitor.choose("triangles.csv", TRIANGLES_CSV.replace(b"\nf,d", b'\nf,d\nf,"g, h"'))
    page.get_by_text("Constraints").click()
    visitor.solve(parts=2, pin="a")
    expect(page.get_by_role("alert")).to_contain_text("LABEL=PART")

    visitor.solve(pin="a = 1", together='a, "g, h"', apart="e,f\n")
    expect(visitor.headline).to_have_text("Proved optimal")
    parts = api.result(visitor.job_path())["assignment"]
    assert parts["a"] == parts["g, h"] == 1
    assert parts["e"] != parts["f"]

    visitor.solve(apart="a,b,c")
    expect(visitor.headline).to_have_text("Proved infeasible")
    reason = api.result(visitor.job_path())["reason"]
    expect(page.locator("#verdict-detail")).to_contain_text(reason, ignore_case=True)
    expect(page.locator("#picture")).to_be_hidden()
    assert json.loads(visitor.download("Whole result (JSON)")[1])["status"] == "infeasible"


def test_an_example_finds_communities(visitor, api):
    page = visitor.arrive()
    page.get_by_label("Or an example").select_option("friends.csv")
    visitor.solve(time_limit=1)

    expect(visitor.state).to_have_text("finished")
    result = api.result(visitor.job_path())
    expect(page.locator("#job-figures")).to_contain_text(f"Modularity{result['modularity']:.5f}")
    expect(page.locator("#picture .title")).to_contain_text(["Community"] * result["communities"])


def test_a_dropped_file_is_taken(visitor):
    page = visitor.arrive()
    dragged = page.evaluate_handle(
        """text => {
            const transfer = new DataTransfer();
            transfer.items.add(new File([text], "dropped.csv"));
            return transfer;
        }""",
        TRIANGLES_CSV.decode(),
    )
    page.dispatch_event("#drop-zone", "drop", {"dataTransfer": dragged})
    visitor.solve(parts=2)

    expect(page.locator("#job-name")).to_have_text("dropped.csv")


def test_each_job_has_its_address_and_can_be_deleted(visitor, api):
    older, newer = (api.submit(SMALL, parts=parts) for parts in (2, 3))
    api.finish(older)
    page = visitor.arrive(newer)
    expect(page.locator("#picture .group")).to_have_count(3)

    page.locator("#job-list a").nth(1).click()
    expect(page.locator("#picture .group")).to_have_count(2)
    assert visitor.job_path() == older
    page.go_back()
    page.reload()
    expect(page.locator("#picture .group")).to_have_count(3)

    page.on("dialog", lambda question: question.accept())
    visitor.press("Delete")
    expect(page.get_by_text("Start with a graph")).to_be_visible()
    page.go_back()
    expect(page.get_by_role("alert")).to_contain_text("It has been deleted")
    expect(page.get_by_text("Start with a graph")).to_be_visible()
    visitor.excuse(404)


def test_a_wrong_key_is_asked_again_and_a_key_sees_only_its_jobs(visitor, api):
    api.submit(SMALL)
    page = visitor.page
    page.goto("/")
    visitor.type_key("wröng")
    expect(page.get_by_role("alert")).to_have_text("That key is not valid.")
    visitor.excuse(401)
    visitor.give_key(KEY)
    expect(page.locator("#job-list a").first).to_be_visible()

    visitor.press("API key")
    visitor.give_key(OTHER_KEY)
    expect(page.locator("#job-list a")).to_have_count(0)
    assert not any(KEY in url for url in visitor.requests)


def test_no_key_is_asked_where_none_is_needed(visitor, api):
    page, setup = visitor.page, api.job("/setup.json") | {"needs_key": False}
    page.route("**/setup.json", lambda route: route.fulfill(json=setup))
    page.set_extra_http_headers({"Authorization": f"Bearer {KEY}"})
    page.goto("/")
    visitor.press("Try an example")

    expect(visitor.headline).to_have_text("Proved optimal")
    expect(page.get_by_role("button", name="API key")).to_be_hidden()


def test_the_keyboard_is_enough_on_a_narrow_screen(visitor):
    def tab_to(selector):
        for _ in range(40):
            page.keyboard.press("Tab")
            if page.locator(f"{selector}:focus").count():
                return
        pytest.fail(f"Tab never reaches {selector}")

    visitor.page.set_viewport_size({"width": 360, "height": 740})
    page = visitor.arrive()
    tab_to("#example")
    page.keyboard.press("ArrowDown")
    tab_to("#solve")
    page.keyboard.press("Enter")
    expect(visitor.state).to_have_text("finished")
    expect(page.locator("#job-name")).to_be_focused()
    expect(visitor.nodes.first).to_be_visible()

    tab_to("#find")
    page.keyboard.type("ledg")
    expect(visitor.tooltip).to_contain_text("ledger")
    page.get_by_label("Find a vertex").clear()
    tab_to("#picture")
    page.keyboard.press("n")
    expect(visitor.tooltip).to_contain_text("storefront")
    page.keyboard.press("+")
    expect(page.locator("#picture > g")).to_have_attribute("transform", re.compile(r"scale\(1.5"))
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_the_verdict_never_claims_more_than_is_proved(visitor):
    cases = [
        ({"cut": 1012, "lower_bound": 1000}, "At most 1.2% above the optimum"),
        ({"cut": 10121, "lower_bound": 10000}, "At most 1.3% above the optimum"),
        ({"cut": 200, "lower_bound": 100}, "At most 100% above the optimum"),
        ({"cut": 10**9 + 1, "lower_bound": 10**9}, "At most 0.0000001% above the optimum"),
        ({"cut": 5, "lower_bound": 0}, "Best found, not proved"),
        ({"cut": None, "lower_bound": 3, "status": "unknown"}, "No answer was found"),
        ({"state": "failed", "error": "out of memory"}, "The job failed"),
        ({"kind": "communities", "modularity": 0.4, "upper_bound": None}, "Best found, not proved"),
        (
            {"kind": "communities", "modularity": 0.4, "upper_bound": 0.4121},
            "At most 0.013 below the optimum",
        ),
    ]
    stopped = {"kind": "partition", "state": "succeeded", "status": "feasible"}

    headlines = visitor.arrive().evaluate(
        """async jobs => {
            const { verdictOf } = await import("/static/words.js");
            return jobs.map(job => verdictOf(job).headline);
        }""",
        [stopped | job for job, _ in cases],
    )

    assert headlines == [headline for _, headline in cases]


def test_a_certificate_is_asked_for_shown_downloaded_and_dropped_in_a_rerun(visitor, api):
    page = visitor.arrive()
    box, figures = page.get_by_role("checkbox", name="Certificate"), page.locator("#job-figures")
    visitor.choose("triangles.csv", TRIANGLES_CSV)
    box.check()
    visitor.run(parts=2)

    expect(figures).to_contain_text("Certified bound1")
    expect(page.get_by_label("Files and options")).to_contain_text("Certificateyes")
    name, data = visitor.download("Certificate (JSON)")
    assert name == "triangles-partition-certificate.json"
    assert verify_certificate(data).optimal

    box.uncheck()
    visitor.press("Change and run again")
    expect(box).to_be_checked()
    box.uncheck()
    assert api.job(visitor.run("Run again"))["options"] == {"parts": 2}
    expect(figures).not_to_contain_text("Certified")
    expect(page.locator("option[value='certificate.json']")).to_be_disabled()


def test_a_certificate_without_a_partition_can_be_downloaded(visitor, api):
    api.finish(path := api.submit(SMALL, max_size=2, certificate=True))
    page = visitor.arrive(path)

    expect(page.locator("#job-figures")).to_contain_text("Certified boundinfeasible")
    assert verify_certificate(visitor.download("Certificate (JSON)")[1]).lower_bound == "infeasible"
