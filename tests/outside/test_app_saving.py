"""The page saves exactly what it shows."""

import re

import pytest
from app_driver import PLATE, App, tab_middles
from conftest import ROOT
from playwright.sync_api import expect

SQUARE = '<svg width="50mm" height="50mm" viewBox="0 0 50 50"><path fill="none" stroke="red" d="M5 5H45V45H5Z"/></svg>'
HOLES = """<svg xmlns="http://www.w3.org/2000/svg" width="80mm" height="60mm" viewBox="0 0 80 60" fill="none">
<path stroke="red" d="M0 0H80V60H0Z"/><g stroke="blue"><circle cx="20" cy="20" r="1.5"/><circle cx="50" cy="30" r="1.5"/></g></svg>"""


def on_a_mill(app, drawing=SQUARE):
    app.choose("first-machine", "linuxcnc")
    app.open("part.svg", drawing)


def test_a_card_uses_a_library_tool_wholly_or_shows_none(app):
    on_a_mill(app)
    app.fill("operation0-tool-diameter", "6")
    app.fill("stock-stock-thickness", "25")
    assert (app.value("operation0-library"), app.tone()) == ("", "good")
    app.choose("operation0-library", "6 mm end mill")
    assert [app.value(f"operation0-{key}") for key in ["feed", "step-down", "flute-length"]] == ["1200", "3", "22"]
    assert "3 mm too short" in app.text("#verdict") and "Operation 1" in app.text("#verdict")
    app.fill("stock-stock-thickness", "12")
    assert "F1200" in app.agreed_program() and app.value("operation0-library") == "6 mm end mill"
    app.fill("operation0-feed", "700")
    assert app.value("operation0-library") == ""


def test_a_changed_bed_is_verified_again(app):
    app.add_machine("Shed", 200, 200)
    app.open("plate.svg", PLATE)
    app.click("#machine-edit")
    app.click("[aria-label='Edit: Shed']")
    app.submit(machine_width="60")
    assert app.tone() == "bad" and "20.15 mm too wide" in app.text("#verdict")
    app.click("[aria-label='Delete: Shed']")
    app.page.click("[aria-label='Yes, delete: Shed']")
    expect(app.page.locator("#verdict")).to_contain_text("No machine is called")
    app.click("#library-close")
    app.add_machine("Shed", 85, 85)
    expect(app.page.locator("#save")).to_be_disabled()
    app.click("#verdict .offer")
    assert app.tone() == "good" and max(map(float, re.findall(r"X([\d.]+)", app.agreed_program()))) <= 85


def test_a_bed_that_is_edited_on_disk_is_noticed_before_saving(app, config):
    app.add_machine("Shed", 200, 200)
    app.open("plate.svg", PLATE)
    profile = config / "machines/shed.toml"
    profile.write_text(profile.read_text().replace("200.0, 200.0", "50.0, 50.0"))
    app.page.on("download", lambda _: pytest.fail("an off-bed program was saved"))
    app.page.click("#save")
    expect(app.page.locator("#message")).to_contain_text("Nothing was saved")
    assert app.tone() == "bad"


def test_unticking_a_card_never_moves_the_part(app):
    app.add_machine("Router", 300, 300, like="linuxcnc")
    app.open("part.svg", HOLES)
    holes = re.findall(r"X\S+ Y\S+", app.program().split("operation: Cut")[0])
    app.click("#card1-on")
    assert re.findall(r"X\S+ Y\S+", app.agreed_program()) == holes and len(holes) >= 2
    assert app.value("drawing-move") == "10,10" and "program" not in app.job()


def test_thousands_are_read_as_they_were_meant(app):
    on_a_mill(app)
    app.unfold("#operation0-more > button")
    app.fill("operation0-spindle-speed", "18,000")
    app.fill("operation0-feed", "1,500")
    assert {"S18000", "F1500"} <= set(app.agreed_program().split())


def test_a_height_is_read_with_its_fraction_or_its_unit(app):
    app.open("plate.svg", PLATE)
    app.fill("drawing-height", "12cm")
    assert (app.value("drawing-height"), app.value("drawing-width")) == ("120", "192")
    app.click("#units >> text=in")
    app.fill("drawing-height", "4 1/2")
    assert (app.value("drawing-height"), app.job()["drawing"]["width"]) == ("4.5", pytest.approx(182.88))


@pytest.mark.parametrize("count", [1, 0])
def test_the_number_of_tabs_is_that_of_the_program_after_a_drag(app, count):
    app.open("square.svg", SQUARE)
    app.fill("operation0-tabs", "3")
    app.drag(tab_middles(app.program())[0], (14, 45))
    assert len(tab_middles(app.program())) == 3
    app.fill("operation0-tabs", str(count))
    assert [list(tab) for tab in tab_middles(app.agreed_program())] == [pytest.approx([14, 45], abs=0.5)] * count


def test_a_drill_feeds_at_the_feed_that_its_card_shows(app):
    on_a_mill(app, HOLES)
    app.page.get_by_label("Drilling feed").fill("1016")
    assert "F1016" in app.agreed_program().split("operation: Cut")[0]
    assert "1016 mm/min" in app.text("#card0 .head") and not app.page.locator("#operation0-feed").count()


def test_a_remembered_drill_is_not_offered_for_a_cut_out(app):
    on_a_mill(app, HOLES)
    app.click("#operation0-library-add")
    app.submit(tool_name="Small drill")
    assert app.value("operation0-library") == "Small drill"
    assert "end mill" in app.text("#operation1-library") and "drill" not in app.text("#operation1-library")


def test_a_duplicated_tab_is_independent(app):
    app.open("plate.svg", PLATE)
    app.fill("operation1-tabs", "4")
    with app.page.expect_popup() as popup:
        # A window that a page opens starts with a copy of its session, as a duplicated tab does.
        app.page.evaluate("open(location.href)")
    copy = App(popup.value, app.server, app.folder)
    copy.settle()
    copy.fill("operation1-power", "77")
    copy.open("square.svg", SQUARE)
    app.page.bring_to_front()
    app.click("#show-stock")
    expect(app.page.locator("#standing-tabs")).to_be_visible()
    app.fill("operation1-power", "66")
    app.click("#home")
    assert app.page.locator("#recent li", has_text="plate.svg").count() == 2


def test_saving_at_once_after_a_change_of_machine_gives_the_new_machines_program(app):
    app.open("plate.svg", PLATE)
    change_and_save = """() => {
      const list = document.getElementById("machine");
      list.value = "linuxcnc";
      list.dispatchEvent(new Event("change"));
      list.dispatchEvent(new KeyboardEvent("keydown", { key: "s", ctrlKey: true, bubbles: true }));
    }"""
    program = app.download(lambda: app.page.evaluate(change_and_save)).read_text()
    assert "G64" in program and program == app.agreed_program()


def test_editing_one_operation_does_not_replan_the_others(app):
    on_a_mill(app, PLATE)
    app.choose("operation0-operation", "pocket")
    for field, text, replanned in [("operation1-tool-diameter", "4", [1]), ("operation0-depth", "3", [0])]:
        with app.page.expect_response(lambda response: '"call":"cut"' in (response.request.post_data or "")) as cut:
            app.fill(field, text)
        assert cut.value.json()["replanned"] == replanned
        app.agreed_program()


def test_a_material_never_changes_a_mills_tool(app):
    app.drop("materials.toml", (ROOT / "samples/materials.toml").read_text())
    app.choose("first-machine", "grbl-mill")
    app.open("part.svg", SQUARE)
    for field, value in [("material", "Card"), ("material", "3 mm plywood"), ("operation0-library", "6 mm end mill"), ("material", "Card")]:
        app.choose(field, value)
    assert "uses tool 2: 6 mm" in app.agreed_program() and "Card has no settings" in app.text("#card0")
    app.choose("material", "3 mm plywood")
    assert "uses tool 2: 6 mm" in app.program() and "no settings" not in app.text("#card0")


def test_a_tool_that_is_not_in_the_library_gets_none_of_its_numbers(app):
    on_a_mill(app, PLATE)
    app.choose("operation1-library", "6 mm end mill")
    assert re.findall(r"T(\d) M6", app.agreed_program()) == ["5", "2"]
    app.click("#library")
    app.click("#library-tools")
    app.click("[aria-label='Edit: 6 mm end mill']")
    app.submit(tool_name="Six", tool_diameter="5.9")
    app.click("#library-close")
    assert app.value("operation1-library") == "Six" and "uses tool 2: 5.9 mm" in app.agreed_program()


def test_a_shrunk_program_that_leaves_the_bed_is_saved_only_on_request(app):
    app.add_machine("Shed", 100, 100)
    app.open("far.nc", "G21 G90\nM3 S100\nG0 X0 Y0\nG1 X150 F900\n")
    app.click("#shrink")
    assert app.page.is_disabled("#save") and "X150" in app.save("save-anyway").read_text()
