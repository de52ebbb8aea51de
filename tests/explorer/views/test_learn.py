"""The lessons, walked on a phone."""

import re

import pytest
from playwright.sync_api import expect

from tame_explorer._views.learn.lessons import LESSONS

pytestmark = pytest.mark.browser


def test_next_leads_through_every_lesson_and_each_shows_what_it_says(visit, address):
    user = visit(address + "/?tab=learn", (390, 780))
    correct = {}
    for number, lesson in enumerate(LESSONS):
        if number:
            user.press(f"Next: {lesson.title}")
        expect(user.page.get_by_role("heading", name=lesson.title)).to_be_in_viewport()
        for trial in lesson.trials:
            user.press(trial.label)
            if trial.then == "explain":
                user.sees("the length of the whole new matrix")
                user.press("Node D")
                user.sees(re.compile("For D and [a-f]"))
                expect(user.page.get_by_role("group", name="Network G").locator("polygon")).to_have_count(1)
                continue
            outcome = user.page.locator(".trials > div", has=user.button(trial.label))
            expect(outcome).to_contain_text("correct")
            correct[trial.label] = int(re.findall(r"(\d+) correct", outcome.inner_text())[0])
    assert correct["Take two steps"] > 5 * correct["Show the prior"]
    assert correct["Adapt for 4 steps"] < correct["Adapt for 9 steps"] > correct["Adapt for 15 steps"]
    assert correct["At the start"] < correct["Spread out"] > 3 * correct["Collapsed"]
    assert correct["Balanced"] > 3 * correct["TAME"]
    assert correct["Then swap"] > 2 * correct["Match step 6"]
    assert correct["Spread to step 1"] < correct["Spread to step 3"] < correct["Spread to step 6"] > 300
