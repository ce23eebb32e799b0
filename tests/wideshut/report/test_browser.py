import itertools
import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

import wideshut as ws
from support.reports import CORNERS, ODD_IDS, backtested, located, near, plain_run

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


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        (pytest.fail if os.environ.get("WIDESHUT_NO_SKIPS") else pytest.skip)("no chromium on PATH")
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
    days = [near(CORNERS, 40, seed=day) for day in range(5)]
    return ws.select(located(ids=ODD_IDS), days, at_most=4, owned=[0], within=2, frontier=True)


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
        figures = page.eval_on_selector_all("svg", FIGURES)
        assert len(figures) == count
        for figure in figures:
            assert figure["box"]["width"] > 300 and figure["marks"] >= 5
            for label in figure["labels"]:
                assert label["size"] >= 10, label
                assert overhang(label["box"], figure["box"]) <= SLACK, label
            for a, b in itertools.combinations(figure["labels"], 2):
                assert overlap(a["box"], b["box"]) <= SLACK, (a, b)
    assert any(set(ODD_IDS) <= {label["text"] for label in each["labels"]} for each in figures)
    assert all(name in "".join(page.locator(named).all_inner_texts()) for name in ODD_IDS)
    assert errors == []
    assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]
