"""Users' journeys through the served page."""

import io
import re

import networkx as nx
import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import tame

pytestmark = pytest.mark.browser

MARKUP = "<img/src=x/onerror=alert(1)>"


@pytest.fixture(scope="module")
def classroom():
    problem = tame.example("classroom")
    return problem, list(tame.iterate(problem, iterations=15, tolerance=0))


def file(name, text):
    return {
        "name": name,
        "mimeType": "text/plain",
        "buffer": text if isinstance(text, bytes) else text.encode(),
    }


def edge_file(name, network):
    return file(name, "".join(f"{network.labels[i]}\t{network.labels[j]}\n" for i, j in network.edges))


def step_to(user, index):
    for _ in range(index):
        user.press("Step")
    user.rests_at(index)


@pytest.mark.parametrize("size", [(1366, 768), (1920, 1080)])
def test_the_page_opens_drawn_and_needs_no_scrolling(visit, address, size):
    user = visit(address, size)
    user.drawn(0)
    assert user.plot("new Set(image.image[0]).size") > 10
    for name in ("Step", "Solve", "Show step 0", "Download pairs"):
        expect(user.button(name)).to_be_in_viewport(ratio=1)
    width, height = user.plot("[plot.inner_width, plot.inner_height]")
    assert width > 0.45 * size[0] and height > 0.5 * size[1]
    assert user.page.evaluate(
        "[document.documentElement.scrollWidth, document.documentElement.scrollHeight]"
    ) == list(size)


def test_upload_step_change_settings_refine_and_download(user, classroom, tmp_path):
    source, _ = classroom
    prior, g, h = source.similarity.tocoo(), source.g.labels, source.h.labels
    files = {
        "Network G": edge_file("g.tsv", source.g),
        "Network H": edge_file("h.tsv", source.h),
        "Prior": file(
            "w.tsv",
            "".join(f"{g[i]}\t{h[j]}\t{w}\n" for i, j, w in zip(*prior.coords, prior.data, strict=True)),
        ),
        "Truth": file("t.tsv", "".join(f"{g[i]}\t{h[j]}\n" for i, j in source.truth)),
    }
    user.press("Your files…")
    for label, content in files.items():
        user.upload(label, content)
    user.sees("The first rows, as they were understood")
    user.press("Load these files")
    expect(user.page.get_by_role("combobox", name="Example")).to_have_value("(your own)")
    step_to(user, 1)
    user.enter("β, the shift", "10")
    user.enter("α, the mix", "0.8")
    user.press("Step")
    user.rests_at(2)
    user.press("Refine")
    user.sees("→")

    problem = tame.Problem(
        *(tame.io.Upload(content["name"], content["buffer"]) for content in files.values())
    )
    *_, first = tame.iterate(problem, iterations=1)
    second = next(tame.iterate(problem, start=first, beta=10, alpha=0.8))
    best = max(first, second, key=lambda step: step.scores.triangles)
    user.rests_at(best.index)
    expect(user.button("Show step 2")).to_have_attribute(
        "title", re.compile(f"^{second.scores.triangles:,} ")
    )
    *_, expected = tame.refine(problem, best)
    assert (
        dict(line.split("\t") for line in user.download("Download pairs").decode().splitlines())
        == expected.to_dict()
    )
    expect(user.tile("conserved triangles")).to_have_text(f"{expected.scores.triangles:,}")


def test_beta_chooses_itself_and_shows_its_choice(user, classroom):
    *_, expected = tame.iterate(classroom[0], beta="auto", iterations=2)
    user.page.get_by_label("Let β choose itself").check()
    step_to(user, 2)
    expect(user.page.get_by_label("β, the shift")).to_have_value(f"{expected.shift:.3g}")
    expect(user.page).to_have_url(re.compile("beta=auto"))
    user.page.get_by_label("Let β choose itself").uncheck()
    expect(user.page.get_by_label("β, the shift")).to_be_enabled()


def test_play_scrub_and_reset(user, classroom):
    _, steps = classroom
    first = user.checksum()
    user.press("Play")
    user.rests_at(15)
    user.sees("X has collapsed")
    user.press("Show step 2")
    user.drawn(2)
    expect(user.tile("conserved triangles")).to_have_text(f"{steps[2].scores.triangles:,}")
    assert user.checksum() != first
    user.page.get_by_role("slider").last.press("ArrowRight")
    user.rests_at(3)
    user.press("Back")
    user.rests_at(2)
    user.press("Reset")
    user.drawn(0)
    assert user.checksum() == first
    expect(user.button("Show step 1")).to_have_count(0)


def test_zoom_hover_and_click_agree_and_hold_still(user, classroom):
    problem, steps = classroom
    step_to(user, 1)
    i = problem.truth[7, 0]
    user.enter("Find a node", str(problem.g.labels[i]))
    user.press("Show in Matrix")
    user.sees("Why this value?")
    user.page.wait_for_function(
        "() => Bokeh.documents[0].get_model_by_name('X').data_source.data.dw[0] == 31"
    )
    left, top = user.plot("[plot.x_range.start, plot.y_range.end]")
    rows, columns = user.plot("[plot.left[0], plot.below[0]].map(a => [...a.major_label_overrides.values()])")
    user.press("Step")
    user.drawn(2)
    assert user.plot("[plot.x_range.start, plot.y_range.end]") == [left, top]

    name_g, name_h = rows[3], columns[5]
    value = steps[2].x[problem.g.index[name_g], problem.h.index[name_h]]
    user.page.mouse.move(*user.point(left + 5.9, top + 3.1), steps=3)
    user.sees(f"X = {value:.4g}")
    user.page.mouse.click(*user.point(left + 5.1, top + 3.9))
    user.sees(re.compile(f"{name_g} in G is .*paired with {name_h} in H"))
    expect(user.page.get_by_role("row", name="X at step 2")).to_contain_text(f"{value:.4g}")

    user.press("Zoom out")
    user.page.wait_for_function(
        "() => Bokeh.documents[0].get_model_by_name('X').data_source.data.dw[0] == 400"
    )
    user.page.mouse.move(*user.point(100, 100))
    user.page.mouse.wheel(0, -400)
    user.page.wait_for_function(
        "() => Bokeh.documents[0].get_model_by_name('X').data_source.data.dw[0] < 400"
    )


def test_overlays_colours_and_orders_change_the_picture(user, classroom):
    _, steps = classroom
    step_to(user, 2)
    user.drawn(2)
    user.press("Order, colours and marks")
    user.page.get_by_label("Matching ●").check()
    user.page.get_by_label("Truth □").check()
    marks = "Bokeh.documents[0].get_model_by_name('%s').data_source.data"
    user.page.wait_for_function(f"() => {marks % 'truth'}.x.length == 200")
    truth, matching = (
        user.page.evaluate(f"[[...{marks % n}.x], [...{marks % n}.y]]") for n in ("truth", "matching")
    )
    assert truth[0] == truth[1]
    assert sum(x == y < 200 for x, y in zip(*matching, strict=True)) == steps[2].scores.correct

    for act in (
        lambda: user.choose("Colour", "Equalised"),
        lambda: user.choose("Order", "As input"),
        lambda: user.choose("Colour", "Linear"),
        lambda: user.page.get_by_label("Show change").check(),
    ):
        before = user.checksum()
        act()
        user.page.wait_for_function(f"() => {user.CHECKSUM} != {before}")

    user.page.get_by_label("Lock colours").check()
    expect(user.page).to_have_url(re.compile("show=change.*lock"))
    bar = "[...plot.right[0].major_label_overrides.values()]"
    locked = user.plot(bar)
    user.press("Back")
    user.drawn(1)
    assert user.plot(bar) == locked


def test_triangles_are_listed_searched_and_drawn(user, classroom):
    problem, steps = classroom
    step_to(user, 2)
    user.tab("Triangles")
    user.sees(f"of {steps[2].scores.triangles:,}.")
    user.press("Next")
    user.sees("Rows 19 to 36")
    user.page.locator("tr[data-key]").first.click()
    expect(user.page.locator("svg.map text.chosen")).to_have_count(3)
    user.choose("List", "Gapped: a triangle only in G")
    user.sees(f"of {len(steps[2].alignment.triangles('only_g')):,}.")
    user.choose("List", "Conserved triangles")
    name = max((problem.g.labels[i] for i in steps[2].alignment.triangles()[:, 0]), key=len)
    user.page.get_by_label("Search").fill(name)
    user.sees(f"of {(steps[2].alignment.triangles() == problem.g.index[name]).sum()}.")
    user.page.locator("tr[data-key='0']").click()
    user.sees("Only the chosen module")


def test_sweep_keep_import_and_undo(user, classroom):
    problem, steps = classroom
    user.tab("Compare")
    user.enter("Values of β", "0.1, 10")
    user.enter("Values of α", "1")
    user.press("Run the sweep")
    expect(user.page.locator(".heat button")).to_have_count(2)
    user.page.locator(".heat button").last.click()
    expect(user.page.get_by_label("β, the shift")).to_have_value("10")
    user.rests_at(int(tame.sweep(problem, [10], [1], iterations=3).best_step[0]))
    user.press("Keep this run")
    user.sees("tame, β 10, α 1")
    pairs = file("other.tsv", "".join(f"{g}\t{h}\n" for g, h in steps[1].alignment))
    user.page.get_by_label("Another aligner's pairs").set_input_files(pairs)
    row = user.page.get_by_role("row", name="other.tsv")
    expect(row).to_contain_text(f"{steps[1].scores.triangles:,}")
    row.get_by_role("button", name="Refine").click()
    user.press("Run")
    user.sees("Pairs that moved")
    user.press("Undo")
    expect(user.tile("conserved triangles")).to_have_text(f"{steps[1].scores.triangles:,}")


def test_exports_open_and_the_project_and_link_come_back(user, visit, classroom):
    _, steps = classroom
    step_to(user, 2)
    user.press("More downloads")
    assert len(user.download("Triangles (CSV)").splitlines()) == steps[2].scores.triangles + 1
    assert len(user.download("Pairs with scores (CSV)").splitlines()) == len(steps[2].alignment) + 1
    assert len(nx.parse_graphml(user.download("Conserved network (GraphML)")).edges) == steps[2].scores.edges
    assert Image.open(io.BytesIO(user.download("Film (GIF)"))).n_frames == 3
    for name in ("Matrix picture (PNG)", "Film strip (PNG)"):
        assert np.asarray(Image.open(io.BytesIO(user.download(name)))).std() > 20
    user.context.grant_permissions(["clipboard-read"])
    user.press("Copy as Python")
    user.sees("Copied.")
    user.page.wait_for_function("async () => (await navigator.clipboard.readText()).includes('iterations=2')")
    project = user.download("Save the project")

    other = visit(user.page.url)
    other.rests_at(2)
    other.sees("The same in Python")
    other.choose("Example", "toy")
    other.rests_at(0)
    other.press("Your files…")
    other.page.get_by_label("Open a project").set_input_files(file("p.tame", project))
    other.rests_at(2)
    other.drawn(2)
    expect(other.tile("conserved triangles")).to_have_text(f"{steps[2].scores.triangles:,}")


def test_a_bad_file_gets_a_message_and_an_override_changes_the_reading(user):
    step_to(user, 1)
    user.press("Your files…")
    user.upload("Network G", file("empty.txt", ""))
    expect(user.page.get_by_role("alert")).to_contain_text("empty.txt")
    user.upload("Network G", file("three.txt", "a b p\nb c q\nc a r\n"))
    user.sees("✓ three.txt")
    expect(user.page.get_by_label("Columns")).to_have_count(0)
    user.press("Change how it is read")
    user.enter("Columns", "1,3")
    expect(user.page.get_by_role("row", name="nodes 6")).to_be_visible()
    user.rests_at(1)


def test_names_stay_text_everywhere(user):
    alerts = []
    user.page.on("dialog", lambda dialog: (alerts.append(dialog.message), dialog.dismiss()))
    edges = f"a\tb\nb\t{MARKUP}\n{MARKUP}\ta\na\t=1+1\nb\t=1+1\na\t$$x$$\n"
    user.press("Your files…")
    user.upload("Network G", file("<b>g<b>.txt", edges))
    user.upload("Network H", file("$$h$$.txt", edges))
    user.press("Load these files")
    user.sees("<b>g<b>: 5 nodes")
    step_to(user, 1)
    user.enter("Find a node", MARKUP)
    user.sees(f"{MARKUP} in <b>g<b>")
    user.tab("Matrix")
    user.enter("Find a node", MARKUP + "?")
    expect(user.page.get_by_role("alert")).to_contain_text(MARKUP)
    user.tab("Triangles")
    expect(user.page.locator("tr[data-key]:visible", has_text=MARKUP).first).to_be_visible()
    user.press("More downloads")
    user.sees("'<b>g<b>.txt'")
    assert b"'=1+1" in user.download("Pairs with scores (CSV)")
    assert (alerts, user.page.locator("img[src^=x]").count()) == ([], 0)


def test_biology_is_scored_and_shared_terms_are_shown(user, classroom):
    problem, _ = classroom
    step_to(user, 2)
    user.tab("Biology")
    for side, network in (("G", problem.g), ("H", problem.h)):
        user.upload(
            f"Annotations of {side}",
            file(f"{side}.tsv", "".join(f"{n}\tGO:0000007\n" for n in network.labels)),
        )
    expect(user.page.get_by_role("row", name="Precision")).to_contain_text("1")
    values = np.random.default_rng(0).random((problem.h.n_nodes, 6))
    rows = "".join(
        "\t".join([name, *map(str, row)]) + "\n" for name, row in zip(problem.h.labels, values, strict=True)
    )
    user.upload("Expression", file("e.tsv", "gene\ta\tb\tc\td\te\tf\n" + rows))
    user.sees("covers 100% of the nodes of H")
    user.tab("Triangles")
    user.page.locator("tr[data-key*=':']:visible").first.click()
    user.sees("GO:0000007")


def test_new_data_during_play_and_visitors_kept_apart(user, visit, address):
    other = visit(address + "/?example=no-prior")
    other.sees("No prior")
    other.sees("Press Solve")
    for visitor in (user, other):
        visitor.press("Change the method")
    other.choose("Method", "Balanced")
    user.press("Play")
    expect(user.button("Show step 2")).to_be_visible()
    user.choose("Example", "toy")
    user.rests_at(0)
    expect(user.button("Show step 1")).to_have_count(0)
    expect(user.page.get_by_role("combobox", name="Method")).to_have_value("TAME")
    expect(other.page.get_by_role("combobox", name="Method")).to_have_value("Balanced")
    other.rests_at(0)


def test_a_waiting_visitor_is_told_and_goes_on_when_the_other_closes_the_tab(visit, address):
    first, second = (visit(address + "/?example=paper-size&step=1&tab=refine") for _ in range(2))
    for user in (first, second):
        user.rests_at(1)
    first.choose("Refinement", "Anneal")
    first.enter("Effort", "100")
    first.press("Run")
    expect(first.button("Step")).to_be_disabled()
    second.press("Run")
    second.sees("Waiting for the server")
    first.page.on("dialog", lambda question: question.accept())
    first.page.close(run_before_unload=True)
    expect(second.page.get_by_text("Triangles, round by round")).to_be_visible(timeout=60_000)


def test_stop_during_refine_leaves_a_usable_page(user):
    step_to(user, 1)
    user.press("Options")
    user.choose("Refinement", "Anneal")
    user.sees("projected power iteration")
    user.enter("Effort", "100")
    user.press("Run")
    user.press("Stop")
    user.rests_at(1)
    user.press("Step")
    user.rests_at(2)


def test_a_missing_download_says_what_to_do(user):
    user.choose("Example", "napabench")
    expect(user.page.get_by_role("alert")).to_contain_text("tame fetch napabench")
    assert "/" not in user.page.get_by_role("alert").inner_text()
    expect(user.page.get_by_role("combobox", name="Example")).to_have_value("classroom")
