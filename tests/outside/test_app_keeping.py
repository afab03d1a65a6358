"""The page never loses work."""

import tomllib

import pytest
from app_driver import PAIR, PLATE, App, tab_middles
from playwright.sync_api import expect

PAIR_JOB = 'version = 1\n[[operation]]\nname = "Gentle"\ncolours = ["red"]\npower = 43\nfeed = 765\n'
PLY = {"material_name": "Ply", "material_thickness": "4", "recipe_cut_power": "85", "recipe_cut_feed": "310"}
PLY |= {"recipe_cut_passes": "2", "recipe_cut_tool_diameter": "0.2", "recipe_score_power": "12"}


@pytest.mark.parametrize("reloads", [False, True])
@pytest.mark.parametrize("job", [PAIR_JOB, PAIR_JOB.replace("red", "green")], ids=["suits both", "suits the next"])
def test_a_job_that_is_dropped_before_its_drawing_is_used(app, job, reloads):
    app.open("plate.svg", PLATE)
    app.fill("operation1-power", "71")
    app.drop("settings.toml", job)
    if reloads:
        app.reload()
    app.open("pair.svg", PAIR.replace("red", "green" if "green" in job else "red"))
    assert {"S430", "F765"} <= set(app.agreed_program().split())
    app.click("#home")
    app.click("#recent .resume:has-text('plate.svg')")
    assert app.value("operation1-power") == "71"


def test_an_edited_drawing_keeps_its_cards_and_its_tabs_stay_on_their_contour(app):
    app.open("pair.svg", PAIR)
    app.fill("operation0-power", "64")
    app.fill("operation0-tabs", "1")
    app.drag(max(tab_middles(app.program()), key=lambda tab: tab[0]), (135, 60))
    moved = PAIR.replace("M90 10H150V60H90Z", "M95 5H155V55H95Z").replace("</g>", '</g><path stroke="blue" d="M20 20h9"/>')
    app.open("pair.svg", moved)
    program = app.agreed_program()
    assert list(max(tab_middles(program), key=lambda tab: tab[0])) == pytest.approx([140, 65], abs=0.5)
    score, cut = app.job()["operation"]
    assert (score["operation"], score["power"], cut["power"], cut["colours"]) == ("score", 20, 64, ["#ff0000"])
    app.click("#message >> text=Start afresh")
    assert "S640" not in app.program()


def test_arrowing_through_the_machines_and_back_loses_nothing(app):
    app.open("plate.svg", PLATE)
    app.choose("operation0-operation", "hatch")
    for field, text in [("operation0-power", "37"), ("operation1-feed", "432"), ("operation1-tabs", "2")]:
        app.fill(field, text)
    app.drag(tab_middles(app.program().split("operation: Cut")[1])[0], (41, 60))
    job, count = app.job(), app.page.locator("#machine option").count()
    app.page.focus("#machine")
    for key in ["ArrowDown"] * (count - 1) + ["ArrowUp"] * (count - 1):
        app.page.keyboard.press(key)
    app.settle()
    assert app.job() == job


def test_a_mills_tabs_do_not_follow_the_job_to_a_laser_that_has_none(app):
    app.open("pair.svg", PAIR)
    program = app.program()
    app.choose("machine", "linuxcnc")
    app.unfold("#operation0-more > button")
    app.fill("operation0-tab-at", "30,60 50,10")
    milled = app.program()
    app.choose("machine", "grbl-laser")
    assert app.program() == program
    app.choose("machine", "linuxcnc")
    assert app.program() == milled


def test_work_outlasts_a_closed_tab_and_a_restart_on_another_port(app):
    app.open("plate.svg", PLATE)
    app.fill("operation1-power", "58")
    program, closed = app.program(), app.page
    app = App(closed.context.new_page(), app.server, app.folder)
    closed.close()
    app.visit()
    app.click("#recent .resume")
    assert app.program() == program

    app.server.stop()
    app.page.click("#show-stock")
    expect(app.page.locator("#stopped")).to_contain_text("under Recent work, as it is now")
    assert "not available" in app.text("#stock-state")
    assert tomllib.loads(app.save("save-last-job").read_text())["operation"][1]["power"] == 58
    app.server.start()
    app.visit()
    app.click("#recent .resume")
    assert app.agreed_program() == program
    app.click("#undo")
    assert app.value("operation1-power") == "100"


def test_a_drawing_that_is_opened_again_another_day_has_its_cards(app):
    app.open("plate.svg", PLATE)
    app.fill("operation1-power", "58")
    app.restart()
    app.open("plate.svg", PLATE.replace('r="10"', 'r="8"'))
    assert "S580" in app.agreed_program() and "are kept" in app.text("#message")


def test_an_edited_drawing_keeps_its_scale(app):
    app.open("plate.svg", PLATE)
    app.fill("drawing-width", "160")
    app.open("plate.svg", PLATE.replace("</g>", '<path d="M93 10H98V20H93Z"/></g>'))
    assert (app.value("drawing-width"), app.value("drawing-height")) == ("176", "100")


@pytest.mark.parametrize("colour", ["red", "green"], ids=["started afresh", "unrelated"])
def test_another_drawing_of_the_same_name_leaves_the_earlier_work_whole(app, colour):
    app.open("part.svg", PLATE)
    app.fill("operation1-power", "58")
    program = app.program()
    app.open("part.svg", PAIR.replace("red", colour))
    if colour == "red":
        app.click("#message >> text=Start afresh")
    assert "S580" not in app.program()
    app.open("pair.svg", PAIR)
    app.open("part.svg", PLATE)
    assert app.program() == program


def test_what_is_being_typed_outlasts_a_reload(app):
    app.open("plate.svg", PLATE)
    app.page.fill("#operation1-power", "59")
    app.reload()
    assert app.value("operation1-power") == "59" and "S590" in app.agreed_program()


def test_a_sample_does_not_change_the_users_machine(app):
    app.add_machine("Shed", 300, 200)
    app.click("#samples >> text=House number")
    assert app.value("machine") == "linuxcnc"
    app.click("#units >> text=in")
    app.open("plate.svg", PLATE)
    assert app.value("machine") == "shed"
    app.restart()
    assert app.value("first-machine") == "shed"


def test_the_next_drawing_starts_from_the_material_and_the_command_line_has_it_too(app, arcwright):
    app.add("materials", **PLY)
    app.choose("first-material", "Ply")
    for name, drawing in [("plate.svg", PLATE), ("pair.svg", PAIR)]:
        app.open(name, drawing)
        cut = app.job()["operation"][-1]
        assert [cut[key] for key in ["power", "feed", "passes", "tool-diameter"]] == [85, 310, 2, 0.2]
        assert app.value("stock-stock-thickness") == "4"
        app.restart()
    arcwright("cut pair.svg --material-name ply -o by-name.nc")
    assert {"S850", "F310"} <= set((app.folder / "by-name.nc").read_text().split())


def test_changing_the_material_and_back_keeps_the_users_own_values(app):
    app.open("plate.svg", PLATE)
    app.fill("operation1-feed", "222")
    app.click("#material-edit")
    app.submit(material_name="Acrylic")
    app.add("materials", **PLY)
    app.fill("operation1-power", "93")
    app.choose("material", "Ply")
    assert [app.value(f"operation{field}") for field in ["0-power", "1-power", "1-passes"]] == ["12", "85", "2"]
    app.choose("material", "Acrylic")
    assert [app.value(f"operation1-{key}") for key in ["power", "feed", "passes"]] == ["93", "222", ""]


def test_the_options_for_shrinking_stay(app):
    app.open("lines.nc", "G0 X0 Y0\nM3 S0\nG1 X9 S200 F900\nG1 Y9\nG1 X0\n")
    app.click("#shrink")
    app.fill("shrink-tolerance", "0.2")
    app.click("#shrink-compact")
    shrunk = app.program()
    app.click("#shrink")
    app.click("#shrink")
    assert (app.value("shrink-tolerance"), app.program()) == ("0.2", shrunk)


def test_two_drawings_that_are_dropped_together_are_both_opened(app):
    app.drop("plate.svg", PLATE, ("pair.svg", PAIR), ("torn.svg", PAIR[:150]))
    assert app.text("#setup h1") == "plate.svg" and "pair.svg" in app.text("#message")
    assert "torn.svg: " in app.text("#message")
    app.click("#message >> button:text('Recent work')")
    app.click("#recent .resume:has-text('pair.svg')")
    assert app.tone() == "good"
    app.click("#home")
    app.click("[aria-label='Delete: pair.svg']")
    app.page.click("text=Yes, delete")
    expect(app.page.locator("#recent li")).to_have_count(1)


def test_the_library_is_exported_as_its_own_files(app, config):
    app.add_machine("shed", 300, 200)
    app.add("materials", material_name="Cork")
    app.click("#library")
    app.click("#library-machines")
    profile = app.download(lambda: app.page.click("#entry-shed >> text=Export"))
    assert (profile.name, profile.read_text()) == ("shed.toml", (config / "machines/shed.toml").read_text())
    app.click("#library-materials")
    assert app.save("library-export").read_text() == (config / "materials.toml").read_text()
    app.click("#library-tools")
    assert "[[tool]]" in app.save("library-export").read_text()
