"""A researcher's journey through the served page: solve, ask about a node, steer, and take the pairs."""

import pytest
from playwright.sync_api import expect

import tame
from oracles import bilateral, edge_list

pytestmark = pytest.mark.browser


def downloaded(user):
    return dict(line.split("\t") for line in user.download("Download pairs").decode().splitlines())


def test_solve_ask_steer_and_undo(user):
    expected = tame.solve(tame.example("classroom"))
    user.press("Solve")
    user.sees(expected.verdict)
    user.sees(expected.notes[0])
    user.drawn("solution")
    expect(user.button("Download pairs")).to_be_in_viewport(ratio=1)
    pairs = expected.alignment.to_dict()
    assert downloaded(user) == pairs

    for _ in range(2):
        user.tab("Matrix")
        user.enter("Find a node", "g12")
        expect(user.tab_button("Pairs")).to_have_attribute("aria-selected", "true")
    user.sees(f"g12 in G is paired with {pairs['g12']} in H")
    expect(user.page.locator("tr.chosen").first).to_contain_text(pairs["g12"])
    user.button(f"Forbid g12 with {pairs['g12']}").first.click()
    user.sees("Press Solve to go on")
    user.press("Solve")
    user.sees("changed partner")
    expect(user.page.locator("header [role=status]")).to_have_text("Ready")
    user.press("See what moved")
    expect(user.page.get_by_role("columnheader", name="Before")).to_be_visible()
    assert downloaded(user).get("g12") != pairs["g12"]
    user.tab("Matrix")
    user.page.wait_for_function(
        "() => Bokeh.documents[0].get_model_by_name('forbidden').data_source.data.x.length == 1"
    )
    user.press("Undo pin")
    expect(user.button("Undo pin")).to_have_count(0)
    assert downloaded(user) == pairs


def test_the_frontier_and_the_hints(visit, address):
    user = visit(address + "/?example=toy")
    user.rests_at(0)
    user.press("Step")
    user.sees("press Refine")
    user.press("Refine")
    user.sees("→")
    expect(user.page.get_by_text("press Refine")).to_have_count(0)
    user.press("Show step 0")
    user.sees("Improves step")
    user.press("Solve")
    user.page.get_by_role("button", name="Trace the frontier").click()
    expect(user.page.locator("svg [data-key^=point]").nth(2)).to_be_visible()
    user.page.locator("tr[data-key='row 0']").click()
    user.sees("Solve's α = 0")
    user.tab("Export")
    user.sees("tame.frontier(")


def test_one_click_decides_between_rivals(user):
    problem = bilateral()
    user.tab("Data")
    for label, network in ("Network G", problem.g), ("Network H", problem.h):
        user.upload(label, {"name": "n.tsv", "mimeType": "text/plain", "buffer": edge_list(network).encode()})
    user.press("Solve")
    user.sees("a rival fits about as well")
    user.tab("Matrix")
    answer = user.page.locator("table.rivals button").last
    g, h = answer.inner_text().split(" with ")
    answer.click()
    expect(user.page.locator("table.rivals")).to_have_count(0)
    user.sees("other pairs")
    pairs = downloaded(user)
    same_side = [one[-1] == other[-1] for one, other in pairs.items()]
    assert pairs[g] == h and sum(same_side) / len(pairs) == pytest.approx(int(g[-1] == h[-1]), abs=0.05)
