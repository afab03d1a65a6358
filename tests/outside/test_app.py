"""`arcwright app`, in headless Chromium."""

import re
import tomllib

import numpy
import pytest
from app_driver import NO_WEBGL, PLATE, WEBGL, tab_middles
from playwright.sync_api import expect


def test_a_laser_job_goes_from_drop_to_download(app, arcwright):
    app.open("plate.svg", PLATE)
    expect(app.page.locator("#drawing-width")).to_have_value("80")
    expect(app.page.locator(".card")).to_have_count(2)
    app.choose("operation0-operation", "hatch")
    app.fill("operation0-power", "37")
    app.fill("operation1-feed", "432")
    app.fill("drawing-width", "160")
    expect(app.page.locator("#drawing-height")).to_have_value("100")
    program = app.agreed_program()
    assert "S370" in program and "F432" in program
    arcwright("fit plate.svg --width 160 -o by-command.dxf")
    assert app.save("save-dxf").read_bytes() == (app.folder / "by-command.dxf").read_bytes()


def test_a_two_tool_mill_job_goes_from_drop_to_download_and_opens_again(app):
    app.choose("first-machine", "linuxcnc")
    app.open("plate.svg", PLATE)
    app.choose("operation0-operation", "pocket")
    app.choose("operation0-library", "1/8 in end mill")
    app.fill("operation1-tool-diameter", "1/4in")
    app.fill("stock-stock-thickness", "9")
    program = app.agreed_program()
    assert len(re.findall(r"T\d+ M6", program)) == 2 and "Z-9" in program

    by_tool = app.files("save-by-tool")
    assert [len(re.findall(r"T\d+ M6", text)) <= 1 and "M3" in text for text in by_tool.values()] == [True, True]
    assert [re.sub(r"T\d+", "T", name) for name in by_tool] == ["plate-1-T.nc", "plate-2-T.nc"]

    job = (app.folder / "plate.toml").read_text()
    app.choose("machine", "grbl-laser")
    assert app.save().read_text() != program
    app.drop("plate.toml", job)
    expect(app.page.locator("#machine")).to_have_value("linuxcnc")
    assert app.save().read_text() == program


def test_a_tab_is_dragged_and_the_others_stay(app):
    app.open("plate.svg", PLATE)
    app.click("#card0-remove")
    app.fill("operation1-tabs", "3")
    before = tab_middles(app.save().read_text())
    app.drag(before[0], (41, 60))
    expect(app.page.locator("#operation1-tab-at")).to_be_visible()
    after = tab_middles(app.agreed_program())
    is_at = [min(numpy.hypot(*(tab - place)) for tab in after) < 0.5 for place in [*before, (41, 60)]]
    assert is_at == [False, *[True] * len(before)]


def test_a_clicked_contour_gets_its_own_operation_which_is_undone_and_outlasts_a_reload(app):
    app.open("plate.svg", PLATE)
    plain = app.save().read_text()
    app.click_at(40, 35)
    app.click("#own-card")
    app.fill("operation2-power", "61")
    program = app.agreed_program()
    assert app.job()["operation"][1]["at"][0] == pytest.approx([40, 35], abs=0.3) and "S610" in program
    app.page.reload()
    app.settle()
    assert app.save().read_text() == program
    for _ in range(2):
        app.page.keyboard.press("Control+z")
    assert app.save().read_text() == plain
    app.click("#redo")
    assert len(app.job()["operation"]) == 3


def test_cards_are_reordered_and_disabled_and_inches_are_kept(app):
    app.open("plate.svg", PLATE)
    app.click("#card0-down")
    app.click("#card0-on")
    app.click("#units >> text=in")
    expect(app.page.locator("#drawing-width")).to_have_value("3.1496")
    app.fill("operation1-tool-diameter", "0.01")
    first, second = app.job()["operation"]
    assert (first["colours"], first["tool-diameter"], second["disabled"]) == (["#ff0000"], "0.01in", True)
    assert "X9.873" in app.agreed_program()


def test_a_broken_file_gets_a_message_and_a_name_stays_text(app):
    app.open("<img src=x>.svg", PLATE.replace("<g ", '<g data-name="&lt;img src=y>" '))
    for name, content in [("torn.svg", PLATE[:120]), ("noise.dxf", bytes(range(99))), ("job.toml", "= 1")]:
        app.drop(name, content)
        expect(app.page.locator("#message")).to_contain_text(f"{name}: ")
    expect(app.page.locator("#setup")).to_contain_text("<img src=y>")
    assert app.page.locator("img").count() == 1
    assert "G1 " in app.save().read_text()


def test_an_error_stands_beside_its_field_and_nothing_can_be_saved(app):
    app.open("plate.svg", PLATE)
    for field, text in [("operation1-power", "150"), ("operation1-tool-diameter", "thin"), ("drawing-width", "-3")]:
        app.fill(field, text)
        expect(app.page.locator(f"#{field}-row .error")).to_be_visible()
        expect(app.page.locator("#save")).to_be_disabled()
        app.click("#undo")
        expect(app.page.locator("#save")).to_be_enabled()


def test_a_notice_zooms_to_its_place_and_offers_its_flag(app):
    app.open("gap.svg", PLATE.replace("H55Z", "H55V25.3"))
    app.choose("operation0-operation", "profile")
    notice = app.page.locator("#notices li", has_text="An outline has a gap")
    notice.locator(".link").click()
    box = app.page.locator("#view").bounding_box()
    middle = app.point_at(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    assert middle == pytest.approx([55, 45], abs=0.5)
    notice.locator(".offer").first.click()
    expect(notice).to_have_count(0)
    assert app.job()["drawing"]["join"] >= 0.3


@pytest.mark.parametrize("app", [WEBGL, NO_WEBGL], indirect=True, ids=["solid", "from above"])
def test_the_finished_stock_marks_what_comes_loose(app, request):
    def shares():
        red, green, blue = app.picture().transpose(2, 0, 1)
        return (blue > red + 50).mean(), (red > green + 70).mean()

    app.open("plate.svg", PLATE)
    app.click("#show-stock")
    expect(app.page.locator("#loose-parts")).to_be_visible()
    expect(app.page.locator("#stock-state")).to_contain_text("turn" if "solid" in request.node.name else "above")
    part, waste = shares()
    assert part > 0.1 and 0.01 < waste < part / 3
    before = app.picture()
    app.page.mouse.move(700, 400)
    app.page.mouse.down()
    app.page.mouse.move(800, 450, steps=3)
    app.page.mouse.up()
    app.settle()
    assert (app.picture() != before).any(axis=2).mean() > 0.1
    app.fill("operation1-tabs", "4")
    expect(app.page.locator("#loose-parts")).to_be_hidden()
    assert shares()[0] < 0.002


def test_a_program_is_checked_and_shrunk(app, arcwright):
    arcwright("cut samples/lettering.svg --no-arcs --tolerance 0.002 -o lines.nc")
    arcwright("shrink lines.nc --machine grbl-laser -o by-command.nc")
    app.open("lines.nc", (app.folder / "lines.nc").read_text())
    expect(app.page.locator("body")).to_have_attribute("data-tone", "good")
    app.click("#shrink")
    before, after = app.page.locator("#sizes tr", has_text="Moves").locator("td").all_inner_texts()[1:]
    assert int(after) < int(before) / 2
    assert app.save().read_bytes() == (app.folder / "by-command.nc").read_bytes()
    app.open("faulty.nc", "G21 G90\nG1 X5 Y0 F100\nG2 X50 I1\n")
    expect(app.page.locator("#verdict")).to_contain_text("1 fault")


def test_a_program_is_shrunk_for_any_controller_unless_the_user_says_otherwise(app):
    app.open("duet.nc", "G0 X0 Y0\nM3 S0\nG1 X9 S200 F900\nG1 Y9 S200\nG1 X0\n")
    app.click("#shrink")
    app.click("#shrink-compact")
    assert app.save().read_text().count("S200") == 2
    app.click("#only-this-machine")
    assert app.save().read_text().count("S200") == 1


def test_a_program_that_cannot_be_followed_is_not_called_clean(app):
    app.choose("first-machine", "linuxcnc")
    app.open("macro.nc", "G21\nG0 X0 Y0\nG0 X#1\nM2\n")
    expect(app.page.locator("#verdict")).to_contain_text("Not fully checked")
    expect(app.page.locator("body")).to_have_attribute("data-tone", "doubtful")


def test_a_plasma_table_is_made_from_grbls_settings_and_takes_its_heights(app):
    settings = "$30=1\n$32=0\n$110=9000\n$111=9000\n$120=600\n$121=600\n$130=1200\n$131=1200\n"
    app.add("machines", machine_name="Table", machine_like="grbl-plasma", machine_grbl=settings)
    expect(app.page.locator("#first-machine")).to_have_value("table")
    app.open("plate.svg", '<svg width="90mm" height="90mm" viewBox="0 0 90 90"><circle cx="45" cy="45" r="30"/></svg>')
    app.page.fill("#operation0-pierce-height", "4.5")
    app.page.keyboard.press("Tab")
    assert "G92 Z0\nG0 Z4.5\nM3 S1\nG4 P0.5\nG1 Z1.5" in app.save().read_text()


def test_a_machine_is_remembered_with_its_bed(app):
    app.add_machine("Shed laser", 120, 90)
    expect(app.page.locator("#first-machine")).to_have_value("shed-laser")
    app.open("plate.svg", PLATE)
    app.agreed_program()
    app.fill("drawing-width", "130")
    expect(app.page.locator("#save")).to_be_disabled()
    app.restart()
    expect(app.page.locator("#first-machine")).to_have_value("shed-laser")


def test_numbers_are_read_as_the_command_line_reads_them(app):
    app.open("plate.svg", PLATE)
    app.fill("operation0-feed", "1,500")
    assert "F1500" in app.save().read_text().split()
    app.fill("operation0-feed", "20mm/s")
    assert "F1200" in app.save().read_text().split()
    app.fill("operation0-feed", "25,000")
    notice = app.page.locator("#notices li", has_text="may separate thousands")
    notice.locator(".offer", has_text="Feed: 25000").click()
    expect(notice).to_have_count(0)
    assert "F25000" in app.save().read_text().split()
    app.fill("drawing-height", "12cm")
    expect(app.page.locator("#drawing-height")).to_have_value("120")
    expect(app.page.locator("#drawing-width")).not_to_have_value("120")


def test_a_users_text_is_never_taken_for_a_setting(app):
    app.open("plate.svg", PLATE)
    app.fill("operation0-feed", "--join 5")
    expect(app.page.locator("#verdict")).to_contain_text('"--join 5" is not a feed')
    expect(app.page.locator("#verdict .offer")).to_have_count(0)


def test_typed_numbers_follow_the_page_into_inches(app):
    app.open("plate.svg", PLATE)
    app.fill("operation0-feed", "1,270")
    app.fill("operation1-tool-diameter", "0,254")
    app.click("#units button:has-text('in')")
    expect(app.page.locator("#operation0-feed")).to_have_value("50")
    expect(app.page.locator("#operation0-feed-row .unit")).to_have_text("in/min")
    expect(app.page.locator("#operation1-tool-diameter")).to_have_value("0.01")
    app.fill("operation0-feed", "1,200")
    expect(app.page.locator("#notices .offer", has_text="Feed:")).to_have_text(["Feed: 1.2 in/min", "Feed: 1200 in/min"])


def test_the_first_job_is_that_of_info_and_says_what_it_inferred(app, arcwright):
    app.open("parts.svg", PLATE.replace("<g ", '<g id="DONOTCUT"><path stroke="green" d="M2 2H8V8Z"/></g><g id="CUT" '))
    expect(app.page.locator("body")).to_contain_text("the layer's name says that it is not for cutting")
    arcwright("info parts.svg --job first.toml")
    first, shown = tomllib.loads((app.folder / "first.toml").read_text()), app.job()
    assert (shown["drawing"], shown["operation"]) == (first["drawing"], first["operation"])
    assert "DONOTCUT" not in first["drawing"]["layers"]


def test_a_wide_stroke_is_offered_its_outline(app):
    ring = '<circle cx="30" cy="35" r="10" stroke="blue" stroke-width="4"/>'
    app.open("ring.svg", PLATE.replace('<circle cx="30" cy="35" r="10"/>', ring))
    expect(app.page.locator("body")).to_contain_text("Wide strokes are taken as their centre lines")
    app.click("button:text-is('Strokes: Outlines')")
    assert app.job()["strokes"] == "outline"
    expect(app.page.locator("body")).not_to_contain_text("Wide strokes are taken")
