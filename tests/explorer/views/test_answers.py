"""A researcher's journey through the served page: solve, ask about a node, steer, and take the pairs."""

import pytest
from playwright.sync_api import expect

import tame
from oracles import bilateral, edge_list

pytestmark = pytest.mark.browser


def downloaded(user):
    rows = (line.split("\t") for line in user.download("Download pairs").decode().splitlines())
    return {g: h for g, h, _confidence in rows}


def test_solve_ask_steer_and_undo(user):
    expected = tame.solve(tame.example("classroom"))
    user.press("Solve")
    user.sees(expected.verdict)
    user.page.get_by_text("What Solve did").click()
    user.sees(expected.notes[0])
    user.drawn("solution")
    expect(user.button("Download pairs")).to_be_in_viewport(ratio=1)
    for of_the_method in (user.button("Refine"), user.button("Reset"), user.page.get_by_label("α, the mix")):
        expect(of_the_method).to_be_hidden()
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
    user.sees("let Refine")
    user.press("Refine")
    user.sees("→")
    expect(user.page.get_by_text("let Refine")).to_have_count(0)
    user.press("Show step 0")
    user.sees("Swaps on step")
    user.press("Solve")
    user.page.get_by_role("button", name="Trace the frontier").click()
    expect(user.page.locator("svg [data-key^=point]").nth(2)).to_be_visible()
    user.page.locator("tr[data-key='row 0']").click()
    user.sees("The dial: 0")
    user.press("More downloads")
    user.sees("tame.frontier(")


def test_one_click_decides_between_rivals(user):
    problem = bilateral()
    user.press("Your files…")
    for label, network in ("Network G", problem.g), ("Network H", problem.h):
        user.upload(label, {"name": "n.tsv", "mimeType": "text/plain", "buffer": edge_list(network).encode()})
    user.press("Solve")
    user.sees("a rival fits about as well")
    result = downloaded(user)
    user.press("Rival 1")
    user.sees("Rival 1 is in view")
    assert downloaded(user) != result
    user.press("Back to the result")
    expect(user.page.locator("header .iteration")).to_have_text("Solution")
    assert downloaded(user) == result
    answer = user.page.locator("table.rivals button").last
    g, h = answer.inner_text().removeprefix("Pin ").split(" with ")
    answer.click()
    expect(user.page.locator("table.rivals")).to_have_count(0)
    user.sees("other pairs")
    pairs = downloaded(user)
    same_side = [one[-1] == other[-1] for one, other in pairs.items()]
    assert pairs[g] == h and sum(same_side) / len(pairs) == pytest.approx(int(g[-1] == h[-1]), abs=0.05)


def test_the_verdict_leads_to_a_control(visit, address):
    user = visit(address + "/?example=toy")
    user.rests_at(0)
    user.press("Solve")
    user.press("Is it more than chance?")
    user.press("Run a control")
    user.sees("With the similarity scrambled, the same method conserves")
    user.press("Step")
    expect(user.button("Run a control")).to_be_enabled()


def test_weights_are_offered_and_a_tick_applies_to_the_next_solve(user):
    ring = "".join(f"{{0}}{k} {{0}}{(k + 1) % 12} {2**k}\n" for k in range(12))
    user.press("Your files…")
    for side in "GH":
        user.upload(
            f"Network {side}",
            {"name": "n.txt", "mimeType": "text/plain", "buffer": ring.format(side).encode()},
        )
    user.sees("tick their box")
    user.press("Solve")
    user.sees("weights that were not used")
    user.page.get_by_label("Use the weights").check()
    user.sees("Press Solve to use these settings")
    user.press("Solve")
    expect(user.tile("edges, by weight")).to_be_visible()
    expect(user.tile("sure pairs")).to_have_text("12")
    assert downloaded(user) == {f"G{k}": f"H{k}" for k in range(12)}


def test_on_a_phone_a_tapped_pair_brings_its_card_and_pin_into_view(visit, address):
    user = visit(address + "/?step=2&tab=pairs", (390, 780))
    user.page.locator("tr[data-key] td").first.click()
    expect(user.page.get_by_role("heading", name="The chosen pair")).to_be_in_viewport(ratio=1)
    expect(user.page.locator(".head button.pin")).to_be_in_viewport(ratio=1)


def test_guesses_are_counted_beside_the_download_and_can_be_left_out(user):
    alignment = tame.solve(tame.example("classroom")).alignment
    likely = alignment.confident(0.5).to_dict()
    user.press("Solve")
    user.drawn("solution")
    user.sees("See the pairs")
    user.sees(f"They include {len(alignment) - len(likely)} merely placed.")
    user.press("Leave them out")
    user.sees("Pairs under 50% are left out.")
    assert downloaded(user) == likely
    user.tab("Pairs")
    user.enter("Least confidence", "90")
    user.sees("Pairs under 90% are left out.")
    user.press("Keep all")
    user.sees(f"{len(alignment)} pairs of the solution.")
