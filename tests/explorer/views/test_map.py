"""The Map tab, in Chromium."""

import re

import pytest
from playwright.sync_api import expect

import tame

OVERLAPS = """(texts) => {
const boxes = texts.map((text) => text.getBoundingClientRect()), slack = 2;
const meet = (a, b) => a.left + slack < b.right && b.left + slack < a.right
    && a.top + slack < b.bottom && b.top + slack < a.bottom;
return boxes.flatMap((a, k) => boxes.slice(k + 1).filter((b) => meet(a, b))).length;
}"""
# The first picture is drawn before the server knows how large the map is. A slow one redraws it late.
FITS = """(map) => {
const { width, height } = map.querySelector("svg").viewBox.baseVal;
return width === map.clientWidth && height === map.clientHeight;
}"""


@pytest.fixture
def user(visit, address):
    visitor = visit(address + "/?tab=map&step=2")
    visitor.rests_at(2)
    expect(the_map(visitor).locator("text").first).to_be_visible()
    visitor.settles()
    visitor.page.wait_for_function(FITS, arg=the_map(visitor).element_handle())
    return visitor


def the_map(user):
    return user.page.get_by_role("application", name="The map")


def chosen(user):
    return the_map(user).locator("text.chosen")


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_it_follows_the_steps(user):
    for step in list(tame.iterate(tame.example("classroom"), iterations=4))[3:]:
        user.press("Step")
        expect(user.page.locator(f"[data-mapped='{step.scores.triangles}']")).to_be_visible()


def test_a_found_node_is_explained_chosen_and_pinned(user):
    user.enter("Find a node", "g17")
    expect(chosen(user)).to_have_text(re.compile("^g17 · "))
    user.settles()
    assert the_map(user).locator("text").evaluate_all(OVERLAPS) == 0
    x, y = middle(the_map(user).locator("path.ring"))
    assert (x, y) == pytest.approx(middle(the_map(user)), abs=2)
    user.press("Close")
    expect(chosen(user)).to_have_count(0)
    user.page.mouse.move(x, y)
    expect(the_map(user).locator(".tip")).to_contain_text(re.compile(r"g17 with .*\d+ in both", re.DOTALL))
    user.page.mouse.click(x, y)
    expect(chosen(user)).to_have_text(re.compile("^g17 · "))
    user.page.locator(".head button.pin:visible").click()
    user.sees("1 pinned")


def test_the_wheel_zooms_and_one_network_shows_alone(user):
    names = the_map(user).locator("text")
    before = set(names.all_text_contents())
    user.page.mouse.move(*middle(names.first))
    user.page.mouse.wheel(0, -500)
    expect(names).not_to_have_count(len(before))
    assert set(names.all_text_contents()) - before
    user.press("G alone")
    expect(names.filter(has_text="h")).to_have_count(0)
    expect(the_map(user).locator("path.edge.h")).to_have_count(0)
    expect(the_map(user).locator("path.edge.both").first).to_be_attached()


def test_the_keyboard_chooses_and_the_other_tabs_follow(user):
    user.press("G alone")
    the_map(user).press("Enter")
    first = chosen(user).text_content()
    the_map(user).press("ArrowRight")
    expect(chosen(user)).not_to_have_text(first)
    name = chosen(user).text_content()
    user.tab("Pairs")
    expect(user.page.locator("tr.chosen", has_text=name).filter(visible=True).first).to_be_visible()
    row = user.page.get_by_role("tabpanel", name="Pairs").locator("tr[data-key]:not(.chosen)").first
    other = row.locator("td").first.inner_text()
    row.locator("td").first.click()
    user.tab("Map")
    expect(chosen(user)).to_have_text(other)
    the_map(user).press("Escape")
    expect(chosen(user)).to_have_count(0)


def test_a_module_is_drawn_with_names_and_what_differs_is_listed(user):
    row = user.page.locator("tr[data-key='1']").filter(visible=True)
    pairs = int(row.locator("td").nth(1).inner_text())
    row.click()
    user.sees("Only in H")
    expect(chosen(user).nth(pairs // 2)).to_be_visible()
    user.press("Close")
    user.press("What differs")
    assert user.download("Download the differing edges").decode("utf-8-sig").startswith("only_in,g1,g2,h1,h2")
