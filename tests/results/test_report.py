import shutil

import pytest
from PIL import Image

from broadsheet.files.location import Location
from broadsheet.layout import PICTURE
from broadsheet.store.parts import Part
from tests.pages import drawn, save_archive
from tests.processes import cli

NASTY = "<img src=x onerror=document.title=1>\"'.png"


@pytest.fixture
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=chromium, args=["--disable-quic", "--disable-gpu"]
        )
        yield browser.new_page(offline=True, viewport={"width": 1200, "height": 800})
        browser.close()


def test_clicking_through_the_report(run, tmp_path, request):
    (tmp_path / "in").mkdir()
    illustrated = next(
        page for page in map(drawn, range(20)) if any(kind == PICTURE for kind, _ in page.truth)
    )
    Image.fromarray(illustrated.grey).save(tmp_path / "in" / NASTY)
    Image.fromarray(drawn(2).grey).save(tmp_path / "in/b.png")
    (tmp_path / "in/<script>alert(1)<.png").touch()
    run(method="refined")
    assert cli("report", tmp_path / "out", tmp_path / "report").stdout.strip().endswith("report/index.html")

    tab, problems, urls = request.getfixturevalue("browser"), [], []
    tab.on("pageerror", lambda error: problems.append(error))
    tab.on("console", lambda message: problems.append(message.text))
    tab.on("request", lambda asked: urls.append(asked.url))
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
    assert not problems and all(url.startswith((tmp_path / "report").as_uri()) for url in urls)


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


def test_someone_elses_index_is_left_alone(demo, tmp_path):
    (tmp_path / "index.html").write_text("mine")
    assert (
        cli("report", demo / "store", tmp_path).returncode == 2
        and (tmp_path / "index.html").read_text() == "mine"
    )
