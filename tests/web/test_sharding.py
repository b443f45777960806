"""The page on a hypergraph."""

from playwright.sync_api import expect


def test_the_sharding_example_is_explored_and_run_again_for_connectivity(visitor):
    page = visitor.arrive()
    page.get_by_label("Or an example").select_option(
        label="Tables sharded by a transaction log (nets)"
    )
    visitor.run()

    expect(page.locator("#job-reading")).to_contain_text("21 vertices, 100 nets.")
    expect(page.locator("#verdict-detail")).to_contain_text("cuts less than 21.")
    expect(page.locator("#legend")).to_contain_text("junction of a cut net")
    page.get_by_label("Find a vertex").fill("wishlists")
    expect(visitor.tooltip).to_contain_text("1 net")
    expect(page.locator("#picture .node.lit")).to_have_count(3)
    expect(page.locator("#picture .junction.lit")).to_have_count(1)
    page.locator("#picture .junction.cut").first.hover()
    expect(visitor.tooltip).to_contain_text("pins, weight")

    visitor.press("Change and run again")
    visitor.field("objective").select_option("connectivity")
    visitor.run("Run again")

    expect(page.locator("#verdict-detail")).to_contain_text("has a connectivity below 27.")
    expect(page.locator("#picture-caption")).to_contain_text("Connectivity: 27,")
    expect(page.locator("#comparison-figures")).to_contain_text("27 (other run: cut 21)")
    expect(page.locator("#comparison-changes")).to_have_text("Objective: cut → connectivity")
    expect(page.locator("#other-costs")).to_contain_text("different objectives")
