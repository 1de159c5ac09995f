"""The page, as Chromium shows it."""

import re
import shutil

import pytest

from heurdsl.report import notebook_html, save

AWKWARD = ["$x^2$", "<b>&amp;", "</svg><script>document.title='run'</script>", '" id="x', "始発駅"]
QUIET = ["gpu", "quic", "background-networking", "component-update", "sync"]


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if not path:
        pytest.skip("Chromium is not on PATH")
    api = pytest.importorskip("playwright.sync_api", reason="playwright, which drives Chromium, is missing")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=[f"--disable-{name}" for name in QUIET])


@pytest.fixture
def show(browser, tmp_path):
    """Opens a result's page, which may log no error and ask for nothing but itself."""
    contexts, errors, requests = [], [], []
    file = tmp_path / "r.html"

    def show(result, **options):
        save(result, file)
        contexts.append(browser.new_context(**options))
        tab = contexts[-1].new_page()
        tab.on("pageerror", lambda error: errors.append(error))
        tab.on("console", lambda message: errors.append(message.text))
        tab.on("request", lambda request: requests.append(request.url))
        tab.goto(file.as_uri())
        return tab

    yield show
    for context in contexts:
        context.close()
    assert not errors and set(requests) == {file.as_uri()}


@pytest.fixture
def depot(result):
    """135 duties of three trips, and a table with a row for each duty."""
    made = result(
        [*AWKWARD, *(f"便{n}" for n in range(405 - len(AWKWARD)))], 3, problem="<i>仕業</i>", history=[]
    )
    made.output["summary"] = [{"duty": n, "km": None if n == 1 else (n - 9) / 8} for n in range(1, 136)]
    return made


def table(tab, name):
    return tab.locator("section", has=tab.locator(f"h2:text-matches('^{name}: ')"))


def column(section, number):
    return section.locator(f"tbody tr:not([hidden]) td:nth-child({number})").all_text_contents()


def trips(tab, selector):
    return [
        re.search("trip: (.*)", tip)[1] for tip in tab.locator(f"svg {selector} title").all_text_contents()
    ]


@pytest.mark.parametrize("scripts", [True, False])
def test_all_is_there_with_or_without_scripts_and_text_stays_text(show, depot, scripts):
    tab = show(depot, java_script_enabled=scripts)
    ids = [row["trip"] for row in depot.output["duties"]]
    assert column(table(tab, "duties"), 2) == trips(tab, ".box") == ids
    assert tab.title() == tab.inner_text("h1") == "<i>仕業</i>"
    assert (tab.locator("script").count(), tab.locator("b, i, #x").count()) == (1, 0)
    assert bool(tab.locator("input").count()) == scripts  # no control that does nothing


def test_a_table_sorts_up_down_and_back(show, depot):
    tab = show(depot)
    summary, duties = table(tab, "summary"), table(tab, "duties")
    rising = [str(n) for n in range(2, 136)]
    for expected in [*rising, "1"], [*reversed(rising), "1"], ["1", *rising]:
        summary.locator("th", has_text="km").click()
        assert column(summary, 1) == expected
    duties.locator("th", has_text="start").press("Enter")
    assert column(duties, 3) == sorted(row["start"] for row in depot.output["duties"])
    duties.locator("th", has_text="trip").click()
    assert [trip for trip in column(duties, 2) if "便" in trip] == [f"便{n}" for n in range(400)]


def test_a_filter_keeps_rows_and_fades_the_other_bars(show, depot):
    tab = show(depot)
    duties = table(tab, "duties")
    for query, kept in [("<B>", ["<b>&amp;"]), ("便３９９", ["便399"]), ("duty=3", ["便1", "便2", "便3"])]:
        duties.locator("input").fill(query)
        assert column(duties, 2) == trips(tab, ".box:not(.filtered)") == kept
    assert duties.locator("output").inner_text() == "3 of 405 rows match duty=3"
    duties.locator("input").fill("")
    assert len(column(duties, 2)) == len(trips(tab, ".box:not(.filtered)")) == 405


def test_pointing_at_a_row_marks_its_bar_and_brings_it_into_view(show, depot):
    tab = show(depot)
    duties = table(tab, "duties")
    duties.locator("th", has_text="end").click()  # a row keeps its bar wherever it is sorted to
    duties.locator("tr", has_text="便333").hover()
    assert trips(tab, ".box.marked") == ["便333"]
    in_sight = """bar => {
        const {x, y} = bar.getBoundingClientRect();
        return document.elementFromPoint(x + 5, y + 5) === bar;
    }"""
    width = "bar => parseFloat(getComputedStyle(bar).strokeWidth)"
    assert tab.locator(".box.marked").evaluate(in_sight)
    assert tab.locator(".box.marked").evaluate(width) > 4 * tab.locator(".box").first.evaluate(width)
    table(tab, "summary").locator("tbody tr").nth(2).hover()
    assert trips(tab, ".box.marked") == ["便1", "便2", "便3"]
    tab.locator(".box", has_text="便250").hover()
    assert duties.locator(".marked td").nth(1).inner_text() == "便250"
    tab.locator("h1").hover()
    assert not tab.locator(".marked").count()


def test_pointing_marks_a_stop_on_its_route(show, result):
    rows = [{"route": n % 2, "trip": f"s{n}", "x": n, "y": n * n} for n in range(6)]
    picture = {"kind": "loops", "table": "stops", "roles": {"x": "x", "y": "y", "group": "route"}}
    tab = show(result(output={"stops": rows}, columns={}, pictures=[picture], history=[]))
    tab.locator("tr", has_text="s3").hover()
    assert (trips(tab, ".dot.marked"), tab.locator(".line.marked").count()) == (["s3"], 1)
    tab.locator(".legend > span", has_text="0").hover()
    assert trips(tab, ".dot.marked") == ["s0", "s2", "s4"]


def test_on_paper_nothing_is_hidden_by_scrolling_and_no_band_is_taller_than_a_page(show, depot):
    tab = show(depot, viewport={"width": 960, "height": 700})  # a sheet of Letter or A4, on its side
    clipped = """[...document.querySelectorAll('body *')].filter(
        it => getComputedStyle(it).overflowY === 'auto' && it.scrollHeight > it.clientHeight).length"""
    assert tab.evaluate(clipped)
    tab.emulate_media(media="print")
    assert not tab.evaluate(clipped) and not tab.locator("input:visible").count()
    assert tab.evaluate("document.documentElement.scrollWidth") <= 960
    heights = tab.locator("svg").evaluate_all("all => all.map(svg => svg.getBoundingClientRect().height)")
    assert sum(heights) > 135 * 15 and max(heights) < 700
    assert 6 <= len(re.findall(rb"/Type /Page\b", tab.pdf(prefer_css_page_size=True))) <= 22


def test_a_notebooks_own_style_is_left_alone(browser, result):
    host = "<h2>Notes</h2><p class='note'>text</p><table><tr><td>1</td></tr></table>"
    styles = """[...document.querySelectorAll('body > :is(h2, p, table), body > table td')].map(
        part => ['color', 'font', 'padding', 'border'].map(name => getComputedStyle(part)[name]))"""
    with browser.new_page() as tab:
        tab.set_content(host)
        before = tab.evaluate(styles)
        tab.set_content(host + notebook_html(result()))
        assert tab.evaluate(styles) == before and tab.locator(".box:visible").count() == 3
