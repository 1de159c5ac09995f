import html
import os
import re
import shutil
import subprocess

import matplotlib
import pytest

from heurdsl.report.page import page

AWKWARD = ["$x^2$", "<b>&amp;", "</svg><script>", "始発駅", "_a"]


def svg_texts(markup):
    return [html.unescape(text) for text in re.findall(r"<text[^>]*>([^<]*)</text>", markup)]


def test_the_page_has_picture_convergence_table_and_command(result):
    markup = page(result())
    assert {"007", "05:00", "rule alone", "best solution", "minimize waiting"} <= set(svg_texts(markup))
    assert "<title>duty: 1\ntrip: 007\nstart: 05:00\nend: 05:55</title>" in markup
    assert "<td>06:05</td>" in markup
    assert "--seed 7 --evaluations 5000" in markup


def test_the_page_refers_to_nothing_outside(result):
    assert not re.search(r'https?:|src=|href="[^#]|url\([^#]|@import|<script', page(result(AWKWARD)))


def test_drawing_leaves_matplotlibs_settings_alone(result):
    with matplotlib.rc_context({"text.usetex": True, "svg.fonttype": "path"}):
        assert set(AWKWARD) <= set(svg_texts(page(result(AWKWARD))))
        assert (matplotlib.rcParams["text.usetex"], matplotlib.rcParams["svg.fonttype"]) == (True, "path")


@pytest.mark.parametrize("kind", ["paths", "loops"])
def test_paths_name_their_points_and_skip_those_with_no_place(result, kind):
    rows = [{"r": n % 2, "x": n, "y": n * n, "name": name} for n, name in enumerate(AWKWARD)]
    rows.append({"r": 0, "x": None, "y": None, "name": "nowhere"})
    roles = {"x": "x", "y": "y", "group": "r", "label": "name"}
    picture = {"kind": kind, "table": "routes", "roles": roles, "via": (0, -1)}
    texts = svg_texts(page(result(output={"routes": rows}, columns={}, pictures=[picture])))
    assert set(AWKWARD) <= set(texts) and "nowhere" not in texts


def test_an_empty_answer_needs_no_picture(result):
    markup = page(result([], history=[]))
    assert "<svg" not in markup and "duties: 0 rows" in markup


def test_an_attempt_is_marked_above_its_picture_and_its_table(failure):
    markup = page(failure)
    assert markup.count("NOT VALID") == 2
    assert "No solution was found" in markup and "short_day: 80 &gt;= 390 is false" in markup


def test_a_study_has_a_heat_map_for_each_rule(study):
    markup = page(study)
    assert re.findall('aria-label="([^"]*)"', markup) == ["Heat map of soon", "Heat map of 遅い"]
    assert svg_texts(markup).count("0 of 5 hit") == sum(cell.hits == 0 for cell in study.cells) > 0
    assert "--widths 4,12,20 --betas 0.3,0.7 --trials 5" in markup


def test_a_browser_shows_1356_trips_and_keeps_text_as_text(result, tmp_path):
    browser = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if not browser:
        pytest.skip("Chromium is not on PATH")
    ids = [*AWKWARD, *(f"便{n}" for n in range(1356 - len(AWKWARD)))]
    result(ids, per_duty=10, problem="<i>仕業</i>").save(tmp_path / "r.html")
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags += " --disable-component-update --disable-sync --dump-dom"
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags += " --no-sandbox"
    command = [
        browser,
        *flags.split(),
        f"--user-data-dir={tmp_path / 'user'}",
        (tmp_path / "r.html").as_uri(),
    ]
    dom = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True).stdout
    assert dom.count("<title>duty: ") == 1356
    assert {"始発駅", "$x^2$", "便1350"} <= set(svg_texts(dom))
    assert "<h1>&lt;i&gt;仕業&lt;/i&gt;</h1>" in dom
    assert not re.search("<script|<b>|<i>", dom)
