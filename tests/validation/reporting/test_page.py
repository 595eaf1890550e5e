"""The page in a real browser."""

import html
import json
import os
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from validation.reporting import Chart, Column, Report, Table

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs Chromium on the PATH")

MARKUP = "<img src=x onerror=\"document.title='ran'\">"
# Does what a reader would, and leaves what it saw in the page.
READER = """<script>
addEventListener("load", () => {
  const body = document.querySelector("tbody");
  const column = () => Array.from(body.rows, (row) => row.cells[0].textContent);
  const click = (n) => (document.querySelectorAll("th button")[n].click(), column());
  const seen = {
    rising: click(1), falling: click(1), byName: click(0), title: document.title,
    images: Array.from(document.images).filter((x) => x.offsetWidth).map((x) => x.naturalWidth),
    fetched: performance.getEntriesByType("resource").length,
    spills: document.documentElement.scrollWidth > innerWidth,
  };
  document.body.replaceChildren(JSON.stringify(seen));
});
</script>"""


def browse(page, *flags):
    command = [
        CHROMIUM,
        *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
        *("--disable-background-networking", "--disable-component-update"),
        *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
        f"--user-data-dir={page.parent / 'profile'}",
        *flags,
        page.as_uri(),
    ]
    return subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout


def page_of(names, costs, folder):
    rows = pd.DataFrame({"item": names, "cost": costs})
    table = Table("items", "Items", rows, [Column("item"), Column("cost", ",.0f")])
    chart = Chart("line", "Line", lambda figure: figure.subplots().plot([0, 1]))
    return Report("Fleet", "It is met.", tables=[table], charts=[chart]).write(folder)[0]


def test_the_page_stands_alone_sorts_by_value_and_runs_no_text(tmp_path):
    page = page_of(["p10", "p9", "blank", MARKUP, "p2"], [1200, 9.4, np.nan, -5, 9.1], tmp_path)
    page.write_text(page.read_text("utf-8") + READER, "utf-8")
    body = re.search("<body>(.*)</body>", browse(page, "--dump-dom"), re.DOTALL)[1]
    seen = json.loads(html.unescape(body))
    assert seen["rising"] == [MARKUP, "p2", "p9", "p10", "blank"]
    assert seen["falling"] == ["p10", "p9", "p2", MARKUP, "blank"]
    assert seen["byName"][2:] == ["p2", "p9", "p10"]
    assert (seen["title"], seen["fetched"], seen["spills"]) == ("Fleet", 0, False)
    assert seen["images"] == [1040]


def test_a_phone_gets_a_narrow_figure_and_a_wide_table_does_not_widen_the_page(tmp_path):
    page = page_of(["part " + "x" * 200], [1.0], tmp_path)
    page.write_text(page.read_text("utf-8") + READER, "utf-8")
    dom = browse(page, "--dump-dom", "--window-size=500,800")
    seen = json.loads(html.unescape(re.search("<body>(.*)</body>", dom, re.DOTALL)[1]))
    assert (seen["images"], seen["spills"]) == ([756], False)


def test_five_thousand_rows_print_on_a_few_sheets(tmp_path):
    page = page_of([f"part {n}" for n in range(5000)], np.arange(5000.0), tmp_path)
    browse(page, f"--print-to-pdf={tmp_path / 'page.pdf'}")
    sheets = re.findall(rb"/Type\s*/Page\b", (tmp_path / "page.pdf").read_bytes())
    assert 1 <= len(sheets) <= 3
