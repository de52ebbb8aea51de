"""Every tab on a phone and on a projector, in the dark, by keyboard, and under axe-core."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tame_explorer._sharing.link import TABS
from tame_explorer._views.widgets.style import DARK

pytestmark = pytest.mark.browser

# The text and controls that reach past the screen's edge, other than inside a box that scrolls sideways.
CUT_OFF = """() => {
  const cut = [];
  (function look(root) {
    for (const part of root.querySelectorAll("*")) {
      if (part.shadowRoot) look(part.shadowRoot);
      const box = part.getBoundingClientRect();
      const outside = box.width && (box.right > innerWidth + 1 || box.left < -1);
      if (outside && part.matches("p, td, button, input, select, svg, .tile") && !part.closest(".scroll")) {
        cut.push(part.outerHTML.slice(0, 80));
      }
    }
  })(document);
  return cut;
}"""
FOCUSED = """() => {
  let part = document.activeElement;
  while (part.shadowRoot?.activeElement) part = part.shadowRoot.activeElement;
  const outlined = getComputedStyle(part).outlineStyle !== "none";
  return [part.ariaLabel ?? part.labels?.[0]?.innerText ?? part.innerText, outlined];
}"""


def faults(user):
    found = Axe().run(user.page, options={"resultTypes": ["violations"]}).response["violations"]
    return [f"{rule['id']}: {node['html'][:160]}" for rule in found for node in rule["nodes"]]


@pytest.mark.parametrize(("size", "scheme"), [((1366, 768), "light"), ((390, 780), "dark")])
def test_every_tab_fits_and_passes_axe(visit, address, size, scheme):
    user = visit(
        address + "/?step=2&then=swap&lesson=2", size, lambda page: page.emulate_media(color_scheme=scheme)
    )
    user.page.wait_for_url("**example=classroom*then=swap*")
    user.page.get_by_role("application").press("Enter")
    wrong = []
    for name in [
        *(tab.capitalize() for tab in TABS),
        "Your files…",
        "Options",
        "More downloads",
        "Get an answer",
    ]:
        user.tab(name) if name.lower() in TABS else user.press(name)
        user.settles()
        wrong += [f"{name}: {fault}" for fault in faults(user) + user.page.evaluate(CUT_OFF)]
    assert wrong == []


def test_the_layout_and_the_colours_follow_the_screen(user):
    def style(name):
        return user.button("Reset").evaluate(f"button => getComputedStyle(button).{name}")

    small, light = float(style("fontSize")[:-2]), style("backgroundColor")
    user.page.set_viewport_size({"width": 1920, "height": 1080})
    user.page.emulate_media(color_scheme="dark")
    assert float(style("fontSize")[:-2]) > 1.2 * small and style("backgroundColor") != light
    assert user.plot("view.visuals.border_fill.get_fill_color()") == DARK["paper"]
    for size in ({"width": 700, "height": 780}, {"width": 390, "height": 780}):
        user.page.set_viewport_size(size)
        user.settles()
        expect(user.button("Step")).to_be_in_viewport(ratio=1)
        expect(user.page.get_by_role("application")).to_be_in_viewport(ratio=1)
        assert user.page.evaluate(CUT_OFF) == []


def test_the_keyboard_alone_steps_zooms_and_changes_tabs(user):
    keys = user.page.keyboard

    def reach(name):
        for _ in range(60):
            keys.press("Tab")
            words, outlined = user.page.evaluate(FOCUSED)
            assert outlined, words
            if words.startswith(name):
                return
        pytest.fail(f"Tab never reaches {name}")

    reach("Step")
    keys.press("Enter")
    user.drawn(1)
    reach("β slider")
    keys.press("ArrowRight")
    expect(user.page.get_by_label("β, the shift")).to_have_value("0.13")
    reach("X. Arrows")
    for key in ("Enter", "ArrowDown", "+"):
        keys.press(key)
    user.page.wait_for_url("**zoom=0,200,0,150")
    user.sees("In both networks")
    user.tab_button("Matrix").press("ArrowLeft")
    expect(user.tab_button(TABS[-1].capitalize())).to_have_attribute("aria-selected", "true")
    expect(user.tab_button(TABS[-1].capitalize())).to_be_focused()
