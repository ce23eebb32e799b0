import itertools
import os
import re
import shutil
import subprocess
from collections import Counter
from xml.etree import ElementTree

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

import wideshut as ws
from support.reports import CORNERS, ODD_IDS, backtested, located, near, plain_run
from wideshut_metric_fl import PointLocation

# Where each figure and each of its labels is on the screen, in pixels.
FIGURES = """svgs => svgs.map(svg => ({
    box: svg.getBoundingClientRect().toJSON(),
    marks: [...svg.querySelectorAll("use, image")].filter(mark => mark.getBBox().width).length,
    labels: [...svg.querySelectorAll("text")].map(text => ({
        text: text.textContent,
        size: parseFloat(getComputedStyle(text).fontSize) * svg.getScreenCTM().a,
        box: text.getBoundingClientRect().toJSON(),
    })),
}))"""
# A label's box is a little taller than its letters.
SLACK = 3
# In points: no printer reaches nearer to the edge.
MARGIN = 25
BEYOND = "cells => cells.filter(cell => cell.getBoundingClientRect().right > innerWidth).length"


@pytest.fixture(scope="module")
def browser():
    if not ((chromium := shutil.which("chromium")) and shutil.which("pdftotext")):
        give_up = pytest.fail if os.environ.get("WIDESHUT_NO_SKIPS") else pytest.skip
        give_up("chromium and pdftotext must be on PATH")
    with sync_playwright() as playwright:
        offline = ["--disable-background-networking"]
        yield (launched := playwright.chromium.launch(executable_path=chromium, args=offline))
        launched.close()


def overlap(a, b):
    across = min(a["right"], b["right"]) - max(a["left"], b["left"])
    return min(across, min(a["bottom"], b["bottom"]) - max(a["top"], b["top"]))


def overhang(inner, outer):
    before = [outer[side] - inner[side] for side in ("left", "top")]
    return max(*before, *(inner[side] - outer[side] for side in ("right", "bottom")))


def selected():
    """With prices, a hold-out and long names, which make the widest tables."""
    places = np.array([*CORNERS, (10, 30)]) / 200 + (40, -75)
    ids = [*ODD_IDS, "Wolverhampton Memorial Hospital and Ambulance_Station_North_West_Annex"]
    problem = PointLocation(ws.Sites(places, geographic=True, ids=ids), [1e6, 2e6, 3e6] * 2)
    days = [near(places, 40, 0.01, seed=day) for day in range(5)]
    return ws.select(problem, days, at_most=5, owned=[0], within=2, frontier=True)


def check_printed(page, paper, path):
    """Every letter of the page is on the paper, inside its margins, and large enough to read."""
    page.pdf(path=path, format=paper)
    source = subprocess.check_output(["pdftotext", "-bbox", path, "-"], encoding="utf-8")
    printed = Counter()
    for sheet in ElementTree.fromstring(source).iterfind(".//{*}page"):
        width, height = (float(sheet.get(side)) for side in ("width", "height"))
        for word in sheet:
            box = [float(word.get(edge)) for edge in ("xMin", "yMin", "xMax", "yMax")]
            assert min(*box[:2], width - box[2], height - box[3]) >= MARGIN, word.text
            assert word.text[0] not in "0123456789" or max(box[2] - box[0], box[3] - box[1]) >= 7
            printed.update(word.text)
    # Not every machine has a font for what is not ASCII.
    shown = Counter(re.findall("[!-~]", page.locator("body").text_content()))
    assert not shown - printed


@pytest.mark.parametrize(
    ("result", "count", "named"),
    [
        (backtested, 5, ".sheet h3"),
        (lambda: plain_run(located(ids=ODD_IDS), near(CORNERS, 600)), 2, "td"),
        (selected, 3, "td"),
    ],
    ids=["backtest", "run", "select"],
)
def test_a_report_is_drawn_offline_and_reads_well(browser, tmp_path, result, count, named):
    path = tmp_path / "report.html"
    write = ws.write_network_report if result is selected else ws.write_report
    write(result(), path, command=f"wideshut run {'long/' * 40}name.csv")
    page, errors, requests = browser.new_page(), [], []
    page.on("console", lambda message: errors.append(message.text))
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri())
    for width in (1280, 390):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.eval_on_selector_all("td", BEYOND) == 0
        figures = page.eval_on_selector_all("svg", FIGURES)
        assert len(figures) == count
        if result is selected:
            assert any("km" in label["text"] for label in figures[0]["labels"])
            assert figures[0]["box"]["bottom"] <= 800
        for figure in figures:
            assert figure["box"]["width"] > 300 and figure["marks"] >= 4
            for label in figure["labels"]:
                assert label["size"] >= 10, label
                assert overhang(label["box"], figure["box"]) <= SLACK, label
            for a, b in itertools.combinations(figure["labels"], 2):
                assert overlap(a["box"], b["box"]) <= SLACK, (a, b)
    assert any(set(ODD_IDS) <= {label["text"] for label in each["labels"]} for each in figures)
    assert all(name in "".join(page.locator(named).all_inner_texts()) for name in ODD_IDS)
    for paper in ("A4", "Letter"):
        check_printed(page, paper, tmp_path / "report.pdf")
    assert errors == []
    assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]
