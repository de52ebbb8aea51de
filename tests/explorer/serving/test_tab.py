"""Reloads, Back and Forward, and links."""

import re
from urllib.parse import parse_qsl

import pytest
from playwright.sync_api import expect

import tame
from tame_explorer._jobs.budget import Budget
from tame_explorer._jobs.history import History
from tame_explorer._jobs.shelf import Work
from tame_explorer._session.inputs import Received
from tame_explorer._sharing import link

G, H = (b"secret b\nb c\nc secret\nc d\n", b"w x\nx y\ny w\ny z\nz v\n")


def at(user, text):
    expect(user.page).to_have_url(re.compile(text))


def is_on(user, tab):
    expect(user.tab_button(tab)).to_have_attribute("aria-selected", "true")


@pytest.mark.browser
def test_uploads_come_back_after_a_reload_and_after_back_but_not_through_a_link(user, visit):
    asked = []
    user.page.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.accept()))
    user.press("Your files…")
    for label, text in (("Network G", G), ("Network H", H)):
        user.upload(label, {"name": f"{label[-1]}.txt", "mimeType": "text/plain", "buffer": text})
    user.press("Load these files")
    user.sees("4 nodes")
    user.press("Step")
    user.drawn(1)
    at(user, "data=own&step=1")
    before = user.checksum()

    user.page.reload()
    user.sees("4 nodes")
    user.drawn(1)
    assert (user.checksum(), asked) == (before, [])

    user.tab("Pairs")
    at(user, "tab=pairs")
    user.page.reload()
    user.sees("Rows 1 to 4")
    user.tab("Matrix")
    user.drawn(1)
    assert user.plot("[plot.x_range.end, plot.y_range.start]") == [5, 4] and "zoom" not in user.page.url

    stranger = visit(user.page.url)
    stranger.sees("a link does not carry those")
    stranger.sees("300 nodes")

    user.choose("Example", "toy")
    at(user, "example=toy")
    user.page.go_back()
    user.sees("4 nodes")
    user.rests_at(1)
    user.press("Your files…")
    user.sees("✓ G.txt")


@pytest.mark.browser
def test_back_and_forward_move_the_page_and_a_link_carries_the_rest(visit, address):
    user = visit(address + "/?step=1&tab=learn&lesson=3&pin=0:0&forbid=1:1")
    user.sees("What β does")
    at(user, "pin=0:0&forbid=1:1")
    user.press("Next: What α does")
    at(user, "lesson=4")
    user.tab("Matrix")
    at(user, "tab=matrix")
    plain = user.tile("triangles").inner_text()
    user.press("Refine")
    at(user, "then=swap")
    refined, shared = user.tile("triangles").inner_text(), user.page.url
    assert refined != plain

    user.page.go_back()
    expect(user.tile("triangles")).to_have_text(plain)
    user.page.go_back()
    is_on(user, "Learn")
    user.page.go_back()
    expect(user.page.get_by_role("heading", name="What β does")).to_be_visible()
    user.page.evaluate("history.go(3)")
    is_on(user, "Matrix")
    expect(user.tile("triangles")).to_have_text(refined)

    user.page.goto("about:blank")
    user.page.goto(shared)
    expect(user.tile("triangles")).to_have_text(refined)


@pytest.mark.browser
def test_the_browser_asks_before_a_long_job_is_lost_and_says_when_work_is_gone(visit, address):
    user = visit(address + "/?step=1&then=anneal:effort=100")
    user.tab("Learn")  # browsers ask only once the page has been touched
    expect(user.button("Step")).to_be_disabled()
    user.sees("Step 1")
    user.page.wait_for_function("() => [...Bokeh.documents[0].all_models].some(model => model.fragile)")
    with user.page.expect_event("dialog") as asked:
        user.page.evaluate("setTimeout(() => location.reload())")
    assert asked.value.type == "beforeunload"
    asked.value.dismiss()
    user.press("Stop")
    at(user, "tab=learn")
    user.page.evaluate("history.replaceState({ visit: 'expired', linked: false }, '', '?step=0')")
    user.page.reload()
    user.sees("no longer on the server")


def test_kept_work_gives_way_to_work_in_use_oldest_first():
    budget = Budget(memory=4000, disk=0)
    for name in "ab":
        share = budget.inputs.share()
        budget.shelf.put(name, Work({"file": Received([(name, 400)], share)}, History(budget), share))
    budget.shelf.put("steps", Work({}, History(budget), budget.inputs.share()))
    with pytest.raises(tame.TooLarge):
        Received([("more than a share", 600)], budget.inputs.share())
    assert "a" in budget.shelf
    held = Received([("c", 400)], budget.inputs.share())
    assert [name in budget.shelf for name in ("a", "b", "steps")] == [False, True, True]
    assert budget.inputs.used == 400 + held.size


def follow(session, query):
    link.follow(session, dict(parse_qsl(query.removeprefix("?"))), "toy")
    session.worker.wait()


def test_a_link_carries_pins_a_solve_and_its_refinement(open_session):
    mine, yours = open_session("toy"), open_session()
    mine.steering.pin(0, 5)
    mine.steering.forbid(1, 1)
    mine.place.lesson = 4
    mine.redo([{"method": "solve", "alpha": 0.25}, {"method": "swap"}])
    mine.worker.wait()
    follow(yours, link.query(mine))
    assert [options["method"] for options in yours.results.current.passes] == ["solve", "swap"]
    assert (yours.steering.pins, yours.solver.alpha, yours.place.lesson) == (mine.steering.pins, 0.25, 4)
    assert yours.alignment.partner.tolist() == mine.alignment.partner.tolist()
    assert yours.alignment.partner[0] == 5 and link.query(yours) == link.query(mine)


@pytest.mark.parametrize(
    "query",
    ["pin=99:0", "pin=0:0,0:1", "then=x", "then=swap:rounds=x", "then=swap:y=1", "then=solve:alpha=[]"],
)
def test_a_link_that_goes_wrong_on_the_way_says_so(session, query):
    follow(session, query)
    assert session.data.example == "toy" and "cannot be followed" in session.jobs.notice.text
