"""What the page shows: its picture, its words, its layout and its library."""

import random
import re

import numpy
import pytest
from app_driver import PLATE
from playwright.sync_api import expect

GRBL = "$30=255\n$32=1\n$110=8000\n$111=8000\n$120=600\n$121=600\n$130=410\n$131=380\n"
BOXES = "ids => ids.map(id => { const { x, y } = document.getElementById(id).getBoundingClientRect(); return [x, y] })"


def share_of(app, card):
    """The fraction of the picture that is in a card's own colour."""
    colour = app.page.eval_on_selector(f"#card{card} .badge", "badge => getComputedStyle(badge).backgroundColor")
    differences = numpy.abs(app.picture()[:-60] - [int(channel) for channel in re.findall(r"\d+", colour)])
    return (differences.max(axis=2) < 40).mean()


def test_the_picture_is_in_the_cards_colours_and_selection_works_both_ways(app):
    app.open("plate.svg", PLATE)
    score, cut = share_of(app, 0), share_of(app, 1)
    assert cut > 3 * score > 0.0001
    assert app.page.locator("#picture-key .look.score").count() == app.page.locator("#picture-key .look.cut").count() == 1
    app.click("#card0-title")
    assert share_of(app, 1) < cut / 20
    app.click_at(40, 35)
    assert app.page.get_attribute(".card.chosen", "id") == "card1" and share_of(app, 1) > cut / 2


def test_similar_colours_have_different_names(app):
    app.open("plate.svg", PLATE.replace("red", "#ff7f00").replace("blue", "#f09020"))
    assert app.text("#operation0-choice") != app.text("#operation1-choice")
    assert app.text("#operation0-operation").splitlines() == ["Cut", "Score", "Fill", "Engrave image"]


def test_in_inches_nothing_is_in_millimetres(app):
    app.add_machine("Router", 300, 300, like="linuxcnc")
    app.open("plate.svg", PLATE.replace('r="10"', 'r="1"'))
    app.click("#units >> text=in")
    for field, text in [("operation1-tool-diameter", "1/4"), ("operation1-step-down", "900"), ("operation1-step-down", "")]:
        app.fill(field, text)
        assert not re.search(r"\d ?mm\b", app.text("aside") .split("PROGRAM")[0] + app.text("#verdict") + app.text("#cards .head"))
    assert "0.25 in" in app.text("#notices") and app.value("operation1-tool-diameter") == "1/4"
    assert app.page.get_attribute("#operation1-feed", "placeholder").count(".") == 1
    assert len(app.page.get_attribute("#operation1-feed", "placeholder").split(".")[1]) == 1
    app.fill("drawing-width", "14")
    assert re.search(r"[\d.]+ in too wide", app.text("#verdict")) and "operation 1" in app.text("#verdict")


def test_a_fault_leads_to_its_line(app):
    app.open("faulty.nc", "G21 G90\nM3 S100\n" + "G1 X5 Y0 F100\nG1 X0 Y5\n" * 200 + "G2 X50 I1\nM5\n")
    app.click("#notices .link >> nth=0")
    expect(app.page.locator("#code .chosen")).to_have_text("G2 X50 I1")
    expect(app.page.locator("#code .chosen")).to_be_in_viewport()


def test_the_time_after_shrinking_is_the_machines(app):
    app.open("moves.nc", "G21 G90\nM3 S100\n" + "G0 X300 Y0\nG1 Y1 F900\nG0 X0\n" * 20)
    times = app.text("#figures dd >> nth=-1")
    app.click("#shrink")
    assert app.text("#figures dd >> nth=-1") == times
    app.choose("machine", "grbl-mill")
    assert app.text("#figures dd >> nth=-1") != times


def test_a_huge_program_and_random_bytes_are_refused(app):
    app.page.evaluate("""() => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([new Uint8Array(160 << 20)], "huge.nc"));
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    }""")
    expect(app.page.locator("#message")).to_contain_text('arcwright shrink "huge.nc"')
    app.drop("noise.bin", random.Random(1).randbytes(200000))
    assert "neither a drawing nor" in app.text("#message") and app.page.is_visible("#drop")


@pytest.mark.parametrize("size", [(1400, 900), (820, 1180)], ids=["desktop", "tablet"])
def test_controls_stay_where_they_are_during_a_run_and_after_an_error(app, size):
    def assert_still(ids, action):
        before = app.page.evaluate(BOXES, ids)
        held = []
        app.page.route("**/call", lambda route: held.append(route))
        action()
        expect(app.page.locator("body")).to_have_attribute("data-tone", "working")
        assert app.page.evaluate(BOXES, ids) == before
        app.page.unroute("**/call")
        app.settle()
        assert app.page.evaluate(BOXES, ids) == before

    app.page.set_viewport_size({"width": size[0], "height": size[1]})
    app.choose("first-machine", "linuxcnc")
    app.open("plate.svg", PLATE)
    for field, text in [("operation0-tool-diameter", "2"), ("operation0-feed", "fast"), ("operation0-feed", "500")]:
        app.page.focus(f"#{field}")
        assert_still(["save", "save-job", "operation0-depth", "add-card", "zoom-all"], lambda: app.page.fill(f"#{field}", text))  # noqa: B023
    app.open("lines.nc", "G0 X0 Y0\nM3 S1000\nG1 X9 F900\nG1 Y9\nG1 X0\n")
    app.page.focus("#shrink")
    assert_still(["save", "shrink", "shrink-tolerance"], lambda: app.page.keyboard.press("Enter"))


def test_turning_a_tablet_refits_the_picture_and_a_phone_shows_it_first(app):
    app.page.set_viewport_size({"width": 1180, "height": 820})
    app.open("plate.svg", PLATE)
    for width, height in [(820, 1180), (1180, 820), (600, 900)]:
        app.page.set_viewport_size({"width": width, "height": height})
        app.page.wait_for_timeout(200)
        box, (left, bottom), (right, top) = app.page.locator("#view").bounding_box(), app.pixel_of(10, 10), app.pixel_of(90, 60)
        assert box["x"] < left < right < box["x"] + box["width"] and box["y"] < top < bottom < box["y"] + box["height"]
        assert max((right - left) / box["width"], (bottom - top) / box["height"]) > 0.5
    expect(app.page.locator("#verdict")).to_be_in_viewport(ratio=1)


def test_the_library_adds_edits_copies_and_deletes_with_no_drawing_open(app, config):
    app.click("#library")
    app.click("#library-add")
    assert app.value("machine-like") == ""
    app.submit(machine_name="Diode", machine_like="grbl-laser", machine_grbl=GRBL)
    assert "410 × 380 mm" in app.text("#library-list")
    app.click("[aria-label='Copy: Diode']")
    app.submit(machine_depth="850")
    assert "410 × 850 mm" in app.text("#library-list") and "power-scale = 255" in (config / "machines/diode-copy.toml").read_text()

    (config / "tools.toml").write_text('version = 1\n\n# My best one.\n[[tool]]\nname = "Six"\ndiameter = 6 # measured\n')
    app.click("#library-close")
    app.click("#library")
    app.click("#library-tools")
    app.click("[aria-label='Edit: Six']")
    app.page.fill("#tool-feed", "fast")
    app.page.click("#library-save")
    expect(app.page.locator("#dialog .error")).to_contain_text("is not a feed")
    app.page.keyboard.press("Escape")
    app.submit(tool_feed="1,400", tool_diameter="5.95")
    assert "Ø 5.95 mm · 1400 mm/min" in app.text("#library-list")
    assert "# My best one." in (config / "tools.toml").read_text() and "5.95 # measured" in (config / "tools.toml").read_text()
    app.click("[aria-label='Delete: Six']")
    app.click("[aria-label='Keep: Six']")
    assert "Six" in (config / "tools.toml").read_text()
