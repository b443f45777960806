"""Asking for a certificate on the page, and downloading it."""

from playwright.sync_api import expect

from covercut import verify_certificate
from tests.service.graphs import SMALL, TRIANGLES_CSV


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
