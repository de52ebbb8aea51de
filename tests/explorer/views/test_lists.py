"""Pasted lists, predictions, figures and the networks' names, in Chromium."""

import io
import re

import numpy as np
import pandas as pd
import pytest
from axe_playwright_python.sync_playwright import Axe
from PIL import Image
from playwright.sync_api import expect

pytestmark = pytest.mark.browser

COLUMN = "g12\r\ng17\r\nh3\r\nno such node\r\n"


def paste(user, label, text):
    user.context.grant_permissions(["clipboard-read", "clipboard-write"])
    user.page.evaluate("text => navigator.clipboard.writeText(text)", text)
    user.page.get_by_label(label, exact=True).filter(visible=True).press("ControlOrMeta+v")


def faults(user):
    user.settles()
    found = Axe().run(user.page, options={"resultTypes": ["violations"]}).response["violations"]
    return [f"{rule['id']}: {node['html'][:160]}" for rule in found for node in rule["nodes"]]


def test_a_column_pasted_into_any_search_is_chosen(user):
    for tab, label in ("Pairs", "Search pairs"), ("Triangles", "Search"), ("Matrix", "Find a node"):
        user.tab(tab)
        paste(user, label, COLUMN)
        user.sees(re.compile(r"Not found \(1\):"))
        if tab != "Matrix":
            user.press("List all" if tab == "Triangles" else "Close")
    expect(user.page.get_by_role("application", name="The map").locator("text.chosen")).to_have_count(3)
    rows = pd.read_csv(io.BytesIO(user.download("Chosen nodes (CSV)")))
    assert rows.asked.tolist() == COLUMN.splitlines()
    user.page.locator(".digest").get_by_role("button", name="g17").click()
    user.press("Back to your 3 nodes")
    user.sees("Your 3 nodes")


def test_solve_leads_to_predictions_that_are_drawn_downloaded_and_checked(user):
    user.press("Solve")
    expect(user.page.locator(".foretaste dd").first).to_be_in_viewport()
    user.press("See them all")
    first = user.page.locator(".lead:visible .what").first.inner_text()
    edges = pd.read_csv(io.BytesIO(user.download("Download these rows")))
    assert first == f"{edges.a[0]} – {edges.b[0]}"
    user.press("Check the predictions")
    user.sees("Found by similarity alone")
    assert faults(user) == []
    user.page.locator(".lead:visible").first.click()
    expect(user.page.get_by_role("application", name="The map").locator("path.band")).to_be_attached()
    assert faults(user) == []
    assert first in user.download("Map (SVG)").decode()
    picture = Image.open(io.BytesIO(user.download("Map (PNG)")))
    assert picture.width >= 2400 and np.asarray(picture.convert("L")).std() > 10


def test_a_reload_keeps_an_edited_name_and_the_maps_zoom(user):
    user.press("Rename G")
    user.enter("Name of network G", "<i>yeast</i>")
    user.press("Back to Matrix")
    user.tab("Map")
    user.sees("only in <i>yeast</i>")
    the_map = user.page.get_by_role("application", name="The map")
    the_map.hover(position={"x": 200, "y": 200})
    user.page.mouse.wheel(0, -600)
    expect(user.page).to_have_url(re.compile("map="))
    user.settles()
    address, names = user.page.url, the_map.locator("text").all_text_contents()
    user.page.reload()
    user.sees("only in <i>yeast</i>")
    expect(the_map.locator("text")).to_have_text(names)
    assert names and user.page.url == address
