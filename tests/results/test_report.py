import io
import shutil
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from broadsheet import UsageError
from broadsheet.files.location import Location
from broadsheet.layout import PICTURE
from broadsheet.results.report.build import build_report
from broadsheet.store.parts import Part
from tests.pages import drawn, save_archive
from tests.processes import cli, wait_for
from tests.results.layouts import hand_layout
from tests.results.stores import HEADLINE, hand_image, hand_store, on_its_side

NASTY = "<img src=x onerror=document.title=1>\"'.png"


@pytest.fixture(scope="module")
def chromium():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=program, args=["--disable-quic", "--disable-gpu"]
        )
        yield browser
        browser.close()


@pytest.fixture
def tab(chromium):
    """Nothing that is done in it may raise, log, fail to load or leave the disk."""
    tab, problems = (
        chromium.new_page(offline=True, has_touch=True, viewport={"width": 1200, "height": 800}),
        [],
    )
    tab.set_default_timeout(120_000)
    tab.on("pageerror", lambda error: problems.append(error))
    tab.on("console", lambda message: problems.append(message.text))
    tab.on("request", lambda asked: asked.url.startswith("file:") or problems.append(asked.url))
    yield tab
    tab.close()
    assert not problems


def report_of(results, folder):
    assert build_report(results, Location.of(folder), 60, lambda *_: None) is None
    return folder.as_uri()


@pytest.fixture(scope="module")
def reading(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reading")
    pages = {
        "a.png": {"title": "Gazette", "date": "1915-01-02"},
        "b.png": {"title": "Gazette", "date": "5 Aug 1914", "page": "2"},
        "c.png": {"title": NASTY, "date": "1914-09-01"},
    }
    layout = hand_layout(warnings=("small type: 9 pixels", "unsure turn: maybe 90"))
    return report_of(hand_store(folder, pages, layout=layout), folder / "report")


def test_clicking_through_the_report(run, tmp_path, tab):
    (tmp_path / "in").mkdir()
    illustrated = next(
        page for page in map(drawn, range(20)) if any(kind == PICTURE for kind, _ in page.truth)
    )
    Image.fromarray(illustrated.grey).save(tmp_path / "in" / NASTY)
    Image.fromarray(drawn(2).grey).save(tmp_path / "in/b.png")
    (tmp_path / "in/<script>alert(1)<.png").touch()
    run(method="refined")
    assert cli("report", tmp_path / "out", tmp_path / "report").stdout.strip().endswith("report/index.html")

    tab.goto((tmp_path / "report/index.html").as_uri())
    tab.click("#failures summary")
    assert "the file is empty" in tab.inner_text("#failures") and "<script>alert(1)<.png" in tab.inner_text(
        "#failures"
    )
    assert "A sample" not in tab.inner_text("#pages")
    tab.click("#pictures a")
    tab.wait_for_load_state()
    assert "picture" in tab.inner_text("#details")
    tab.click("text=Report")
    tab.click("#pages a")
    tab.wait_for_load_state()
    assert tab.inner_text("h1") == tab.title() == NASTY and tab.locator("img").count() == 0

    width = tab.locator("svg").bounding_box()["width"]
    tab.keyboard.press("+")
    assert tab.locator("svg").bounding_box()["width"] == pytest.approx(1.5 * width, abs=2)
    tab.focus("main")
    tab.keyboard.press("Tab")
    assert tab.locator("polygon.chosen").get_attribute("id") == "r1" and "confidence" in tab.inner_text(
        "#details"
    )
    tab.uncheck("input[name=text]")
    tab.check("input[name=order]")
    assert not tab.locator("polygon.text").first.is_visible() and tab.locator("g.order").is_visible()
    tab.keyboard.press("n")
    tab.wait_for_url("**/0002.html")


def test_a_click_lights_a_story_and_shows_its_text(reading, tab):
    tab.goto(f"{reading}/pages/0002.html")
    assert tab.inner_text("h1") == "Gazette, 5 August 1914, page 2"
    tab.click("#r3")
    assert [part.get_attribute("id") for part in tab.locator(".lit").all()] == ["r2", "r3", "r4", "r5"]
    assert tab.inner_text("article:visible h2") == HEADLINE and tab.locator("article b").count() == 0
    assert "dockers returned to work" in tab.inner_text("article:visible") and tab.url.endswith("#s1")
    tab.keyboard.press("j")
    assert "Wheat 12" in tab.inner_text("article:visible")
    tab.keyboard.press("Escape")
    tab.click("text=Advert: Buy soap")
    assert [part.get_attribute("id") for part in tab.locator(".lit").all()] == ["r7", "r8"]


def test_the_page_pans_by_mouse_keyboard_and_touch(reading, tab):
    def box():
        return tab.locator("#sheet").bounding_box()

    def touch(kind, *xs):
        points = [{"x": x, "y": 400, "id": number} for number, x in enumerate(xs)]
        fingers.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    tab.goto(f"{reading}/pages/0001.html")
    fingers, width = tab.context.new_cdp_session(tab), box()["width"]
    for step in (("touchStart", 350, 450), ("touchMove", 300, 500), ("touchMove", 250, 550), ("touchEnd",)):
        touch(*step)
    wait_for(lambda: box()["width"] == pytest.approx(3 * width, abs=2))

    before = box()
    tab.mouse.move(400, 400)
    tab.mouse.down()
    tab.mouse.move(340, 300, steps=2)
    tab.mouse.up()
    assert (box()["x"] - before["x"], box()["y"] - before["y"]) == pytest.approx((-60, -100), abs=1)
    assert tab.locator(".lit").count() == 0

    before = box()
    tab.keyboard.press("ArrowUp")
    assert box()["y"] > before["y"] + 100
    for step in (
        ("touchStart", 300),
        ("touchMove", 350),
        ("touchMove", 450),
        ("touchMove", 500),
        ("touchEnd",),
    ):
        touch(*step)
    wait_for(lambda: box()["x"] > before["x"] + 100)


def test_browsing_by_title_and_date_and_searching(reading, tab):
    def found(query):
        tab.fill("#query", "")
        wait_for(lambda: not tab.inner_text("#found"))
        tab.fill("#query", query)
        wait_for(lambda: tab.inner_text("#found"))
        return tab.locator("#hits li").count()

    tab.goto(f"{reading}/index.html")
    assert "3 pages: small type" in tab.inner_text("#warnings") and "3 pages: unsure turn" in tab.inner_text(
        "#warnings"
    )
    assert tab.locator(".title h3").all_inner_texts() == [NASTY, "Gazette"]
    queries = ["DÖCKERſ harbour", "dock*", '"returned to work"', '"work to"', "dockers wheat", "<b>ends"]
    assert list(map(found, queries)) == [3, 3, 3, 0, 0, 3] and tab.locator("#hits b").count() == 0
    tab.select_option("#date", "1914")
    assert tab.locator("#pages .name:visible").all_inner_texts() == [
        "1 September 1914",
        "5 August 1914, page 2",
    ]
    tab.select_option("#title", "Gazette")
    assert found("returned") == 1
    tab.click("#hits a")
    tab.wait_for_selector("#marks rect")
    assert tab.inner_text("article:visible mark") == "returned" and tab.locator("#marks rect").count() == 2


def test_a_page_is_sharp_at_full_zoom(tmp_path, tab):
    stripes = np.tile(np.uint8([0, 0, 255, 255]), (1100, 1000))
    layout = replace(hand_layout(), width=4000, height=1100)
    results = hand_store(tmp_path, {"a.png": {}}, layout=layout, image=Image.fromarray(stripes))
    tab.goto(report_of(results, tmp_path / "report") + "/pages/0001.html")
    assert tab.locator(".level image").count() == 0
    for _ in range(8):
        tab.keyboard.press("+")

    def contrast():
        shot = Image.open(io.BytesIO(tab.screenshot(clip={"x": 100, "y": 400, "width": 600, "height": 4})))
        return np.ptp(np.array(shot.convert("L"))[0].reshape(-1, 8), axis=1).min()

    wait_for(lambda: contrast() > 220)


def test_a_turned_page_is_shown_upright(tmp_path):
    report_of(on_its_side(tmp_path), tmp_path / "report")
    shown = np.array(Image.open(tmp_path / "report/pages/0001.jpg"), float)
    assert np.corrcoef(shown.ravel(), np.ravel(hand_image()))[0, 1] > 0.98
    assert "10,40 290,40 290,60 10,60" in (tmp_path / "report/pages/0001.html").read_text()


def test_a_large_store_is_sampled_with_its_worst_page_and_says_so(run, tmp_path):
    save_archive(tmp_path / "in", 12)
    run()
    part = Part(Location.of(tmp_path / "out"), "part-000001")
    pages = part.read("pages")
    stray = [float(page_id == "p009.png") for page_id in pages["page_id"].to_pylist()]
    part.write("pages", pages.set_column(pages.schema.get_field_index("stray_ink"), "stray_ink", [stray]))
    cli("report", tmp_path / "out", tmp_path / "report")
    shutil.rmtree(tmp_path / "in")
    result = cli("report", tmp_path / "out", tmp_path / "report", "--pages", 4)
    index = (tmp_path / "report/index.html").read_text()
    assert (
        "A sample: 4 of 12 pages" in index
        and "p009.png" in index.split('id="doubtful"')[1].split("</section>")[0]
    )
    assert len(list((tmp_path / "report/pages").glob("*.html"))) == 4
    assert result.returncode == 0 and "without their scan" in result.stderr


def test_a_report_keeps_to_the_pages_that_are_asked_for(tmp_path):
    results = hand_store(tmp_path, {"a.png": {"date": "1914"}, "b.png": {"date": "1915"}}, read=False)
    folder = Location.of(tmp_path / "report")
    build_report(results, folder, 60, lambda *_: None, results.query(date=1915))
    with pytest.raises(UsageError, match="No finished page"):
        build_report(results, folder, 60, lambda *_: None, results.query(date=1916))
    [page] = (tmp_path / "report/pages").glob("*.html")
    assert "b.png" in page.read_text()


def test_someone_elses_index_is_left_alone(demo, tmp_path):
    (tmp_path / "index.html").write_text("mine")
    assert (
        cli("report", demo / "store", tmp_path).returncode == 2
        and (tmp_path / "index.html").read_text() == "mine"
    )
