import xml.etree.ElementTree as ET

import numpy as np

from tame._model.tables import html_scores, html_table


def cells(html):
    return [[cell.text for cell in row] for row in ET.fromstring(f"<div>{html}</div>").iter("tr")]


def test_text_stays_text_and_numbers_are_tidy():
    html = html_table(
        ["<th>", "n"], [["<img src=x> & co", np.int32(12345)], ["b", 1 / 3], ["c", None]], "<b>"
    )
    assert cells(html) == [["<th>", "n"], ["<img src=x> & co", "12,345"], ["b", "0.3333"], ["c", "-"]]
    assert "&lt;b&gt;" in html


def test_scores_show_without_the_counts_that_explain_them():
    assert cells(html_scores({"edges": 3, "precision": 0.5})) == [
        ["edges", "3", "conserved edges"],
        ["precision", "0.5", None],
    ]
