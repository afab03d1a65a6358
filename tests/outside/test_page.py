"""The preview page, in headless Chromium."""

import re
import shutil
import time

import pytest
from playwright.sync_api import expect, sync_playwright

NAME = "</script><img src=x>"
DRAWING = """<svg width="80mm" height="50mm" viewBox="0 0 80 50"><g data-name="&lt;/script>&lt;img src=x>" fill-rule="evenodd">
<path d="M10 10H70V40H10Z M59.5 25a.5 .5 0 0 0 1 0a.5 .5 0 0 0-1 0Z M22 25a8 8 0 0 0 16 0a8 8 0 0 0-16 0Z"/></g></svg>"""
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture
def page(arcwright, tmp_path):
    (tmp_path / "plate.svg").write_text(DRAWING)
    arcwright("info plate.svg --job plate.toml")
    arcwright("cut plate.svg --job plate.toml --kerf 2 -o plate.nc --preview plate.html")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page, errors, requests = browser.new_page(viewport={"width": 1200, "height": 800}, has_touch=True), [], []
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("request", lambda request: requests.append(request.url))
        page.goto((tmp_path / "plate.html").as_uri())
        expect(page.locator("#scale")).to_contain_text("mm")
        yield page
        browser.close()
    assert errors == []
    assert requests == [(tmp_path / "plate.html").as_uri()]


def place_at(page, x, y):
    """The millimetres under a pixel, as the page reads them out."""
    page.mouse.move(x, y)
    return [float(number) for number in re.findall(r"-?[\d.]+", page.inner_text("#pointer"))]


def scale(page):
    return 600 / (place_at(page, 700, 300)[0] - place_at(page, 100, 300)[0])


def pixel_of(page, x, y):
    (left, top), pixels = place_at(page, 100, 300), scale(page)
    return 100 + (x - left) * pixels, 300 - (y - top) * pixels


def is_blue_near(page, x, y):
    page.evaluate("new Promise(done => setTimeout(() => requestAnimationFrame(done), 300))")
    script = "([x, y]) => [...document.getElementById('view').getContext('2d').getImageData(x - 2, y - 2, 5, 5).data]"
    data = page.evaluate(script, [round(x), round(y)])
    return any(data[at + 2] > data[at] + 80 and data[at + 3] > 60 for at in range(0, len(data), 4))


def test_a_layers_name_is_text(page):
    assert page.inner_text("#operations").splitlines()[0] == NAME
    assert page.locator("img").count() == 0


def test_it_zooms_and_pans_by_mouse_keys_and_touch(page):
    before, under = scale(page), place_at(page, 300, 300)
    page.mouse.wheel(0, -500)
    page.wait_for_timeout(200)
    assert place_at(page, 300, 300) == pytest.approx(under, abs=0.1) and scale(page) > 2 * before
    page.keyboard.press("0")
    page.keyboard.press("+")
    assert scale(page) == pytest.approx(1.5 * before, rel=0.01)
    under = place_at(page, 300, 300)
    page.mouse.down()
    page.mouse.move(400, 350)
    page.mouse.up()
    page.keyboard.press("ArrowLeft")
    assert place_at(page, 460, 350) == pytest.approx(under, abs=0.02)
    touch = page.context.new_cdp_session(page)
    for kind, reach in (("touchStart", 50), ("touchMove", 100), ("touchEnd", 0)):
        fingers = [{"x": 400 + side * reach, "y": 300, "id": side + 1} for side in (-1, 1) if reach]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    assert scale(page) == pytest.approx(3 * before, rel=0.02)


def test_an_arc_is_still_true_under_a_microscope(page):
    # A point of the hole's toolpath, which has radius 7 about X30 Y25.
    x, y = 30 + 7 * 0.6, 25 + 7 * 0.8
    for _ in range(6):
        page.mouse.move(*pixel_of(page, x, y))
        page.mouse.wheel(0, -700)
        page.wait_for_timeout(100)
    assert scale(page) > 30_000
    assert is_blue_near(page, *pixel_of(page, x, y))


def test_it_plays_and_operations_switch_off(page):
    on_the_hole = pixel_of(page, 30 + 7 * 0.6, 25 + 7 * 0.8)
    page.locator("#position").fill("0")
    assert not is_blue_near(page, *on_the_hole)
    page.click("#play")
    expect(page.locator("#play")).to_have_text("Pause")
    expect(page.locator("#play")).to_have_text("Play", timeout=20_000)
    assert page.input_value("#position") == page.get_attribute("#position", "max") and is_blue_near(page, *on_the_hole)
    page.locator("#operations input").uncheck()
    assert not is_blue_near(page, *on_the_hole)


def test_a_move_shows_its_line_and_a_line_its_move(page):
    page.mouse.click(*pixel_of(page, 40, 41))
    expect(page.locator(".chosen")).to_have_text(re.compile(r"^G1 X(10|70)$"))
    line = page.get_attribute(".chosen", "data-line")
    page.click("#notices button:enabled")
    expect(page.locator(".chosen")).to_have_attribute("data-line", line)
    page.click(".chosen")
    assert place_at(page, 405, 375) == pytest.approx([40, 41], abs=0.2)


def test_a_notice_zooms_to_its_place(page):
    before = scale(page)
    page.get_by_text("a hole or detail is not cut").click()
    assert place_at(page, 405, 375) == pytest.approx([60, 25], abs=0.2) and scale(page) > 3 * before


def test_it_fits_a_phone_and_every_colouring_has_a_legend(page):
    page.set_viewport_size({"width": 375, "height": 700})
    for colouring, legend in (("order", "first"), ("deviation", "0.01 mm")):
        page.select_option("#colouring", colouring)
        expect(page.locator("#legend")).to_contain_text(legend)
    assert page.evaluate("document.documentElement.scrollWidth") <= 375


def test_the_finished_part_marks_tabs_and_what_the_tool_cannot_reach(page, arcwright, tmp_path):
    (tmp_path / "block.svg").write_text('<svg width="60mm" height="50mm" viewBox="0 0 60 50"><path d="M10 10H50V40H10Z"/></svg>')
    for options, marked in [("--operation pocket", "#unreached"), ("--tabs 3", "#standing-tabs")]:
        arcwright(f"cut block.svg -m grbl-mill --kerf 6 --depth 4 {options} -o block.nc --preview block.html")
        other = page.context.browser.new_page()
        other.goto((tmp_path / "block.html").as_uri())
        other.click("#show-stock")
        expect(other.locator(marked)).to_be_visible(timeout=30_000)
        expect(other.locator("#unreached:visible, #standing-tabs:visible")).to_have_count(1)
        other.close()


def test_it_plays_in_the_machines_own_time(page):
    def clock():
        played, whole = re.findall(r"(\d+):(\d\d)", page.inner_text("#current"))
        return [60 * int(minutes) + int(seconds) for minutes, seconds in (played, whole)]

    whole = clock()[1]
    assert whole > 10 and f"{whole} s" in page.inner_text("#operations")
    page.select_option("#rate", "1")
    started = time.monotonic()
    page.click("#play")
    expect(page.locator("#current")).to_contain_text("0:02 of")
    page.click("#play")
    assert 2 <= clock()[0] <= time.monotonic() - started + 0.5


def test_it_colours_by_real_speed(page):
    page.select_option("#colouring", label="Real speed")
    expect(page.locator("#legend")).to_contain_text("mm/min")
