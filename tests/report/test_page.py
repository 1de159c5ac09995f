import html
import re

import matplotlib
import pytest

from heurdsl.report import notebook_html
from heurdsl.report.page import page

AWKWARD = ["$x^2$", "<b>&amp;", "</svg><script>", "始発駅", "_a"]


def svg_texts(markup):
    return [html.unescape(text) for text in re.findall(r"<text[^>]*>([^<]*)</text>", markup)]


def test_the_page_has_picture_convergence_table_and_command(result):
    markup = page(result())
    assert {"007", "05:00", "rule alone", "best solution", "minimize waiting"} <= set(svg_texts(markup))
    assert "<title>duty: 1\ntrip: 007\nstart: 05:00\nend: 05:55</title>" in markup
    assert ">06:05</td>" in markup
    assert "--seed 7 --evaluations 5000" in markup


def test_the_page_refers_to_nothing_outside(result):
    assert not re.search(r'https?:|src=|href="[^#]|url\([^#]|@import', page(result(AWKWARD)))


def test_drawing_leaves_matplotlibs_settings_alone(result):
    goals = [{"name": name, "sense": "minimize"} for name in ("$x^2$", "<b>&amp;")]
    with matplotlib.rc_context({"text.usetex": True, "svg.fonttype": "path"}):
        assert {"minimize $x^2$", "minimize <b>&amp;"} <= set(svg_texts(page(result(goals=goals))))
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


def test_every_colour_is_in_the_legend_and_none_twice(result):
    rows = [{"duty": n, "start": n, "end": n + 1, "route": f"r{n}"} for n in reversed(range(25))]
    roles = {"lane": "duty", "start": "start", "end": "end", "color": "route"}
    markup = page(
        result(output={"t": rows}, columns={}, pictures=[{"kind": "gantt", "table": "t", "roles": roles}])
    )
    legend = {name: color for color, name in re.findall(r'background: (#\w+)"></span>(\w+)<', markup)}
    bars = {name: color for color, name in re.findall(r'fill="(#\w+)"><title>[^<]*route: (\w+)', markup)}
    assert list(legend) == [f"r{n}" for n in range(25)]
    assert bars == legend and len(set(legend.values())) == 25


def places(markup, style):
    found = re.findall(rf'<text class="{style}" x="([\d.]+)" y="([\d.]+)"[^>]*>([^<]*)', markup)
    return {text: (float(x), float(y)) for x, y, text in found}


def test_a_grid_puts_each_label_under_its_column_and_shows_an_empty_day(roster):
    markup = page(roster([("Bo", 3, "late"), ("Bo", 0, "early"), ("Al", 1, "night"), ("Al", 1, "call")]))
    days, shifts = places(markup, "tick"), places(markup, "label")
    assert sorted(days, key=days.get) == ["0", "1", "2", "3"]
    assert shifts["early"][0] == pytest.approx(days["0"][0], abs=1)
    assert shifts["late"] == pytest.approx((days["3"][0], shifts["early"][1]), abs=1)
    assert shifts["night"][0] < days["1"][0] < shifts["call"][0]
    assert shifts["night"][1] == shifts["call"][1] > shifts["late"][1]


def test_a_wide_grid_goes_on_below_a_week_at_a_time(roster):
    markup = page(roster([("Al", day, "E") for day in range(364)]))
    bands = [list(places(band, "tick")) for band in re.findall(r'<svg class="lanes".*?</svg>', markup, re.S)]
    assert len(bands) > 1 and all(int(band[0]) % 7 == 0 for band in bands)
    assert [day for band in bands for day in band] == [str(day) for day in range(364)]


def test_a_notebook_gets_pictures_and_tables_but_no_script(result):
    markup = notebook_html(result([*AWKWARD, *map(str, range(295))], per_duty=10))
    assert markup.startswith("<div") and "<script" not in markup
    assert markup.count("<title>duty: ") == 300 and markup.count("<tr data-rows") == 200
    assert "duties: 300 rows" in markup and "The first 200 rows" in markup
