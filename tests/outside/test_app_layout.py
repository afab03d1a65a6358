"""Laying parts out on the page."""

import math
import re
import subprocess
import tomllib

import pytest
from app_driver import BINARY, PAIR, PLATE, tab_middles
from playwright.sync_api import expect

# An L with a green mark, which no other drawing here has.
ELL = """<svg xmlns="http://www.w3.org/2000/svg" width="60mm" height="60mm" viewBox="0 0 60 60" fill="none">
<path stroke="red" d="M5 55H55V40H20V5H5Z"/><path stroke="lime" stroke-dasharray="1 1" d="M8 48H40"/></svg>"""


def act(app, selector):
    """Presses a button whose edit waits for the layout."""
    app.page.click(selector)
    app.page.wait_for_timeout(150)
    app.settle()


def add(app, name, content):
    (app.folder / name).write_text(content)
    app.page.set_input_files("#adder", app.folder / name)
    expect(app.page.locator("#drawings")).to_contain_text(name)
    app.settle()


def beam_lengths(program):
    """Yields the power and the chord of each feed move."""
    words = {"G": 0, "X": 0, "Y": 0, "S": 0}
    for line in program.splitlines():
        start = (words["X"], words["Y"])
        words.update((letter, float(value)) for letter, value in re.findall(r"([GXYS])(-?[\d.]+)", line.split("(")[0]))
        if words["G"] in (1, 2, 3):
            yield words["S"], math.dist(start, (words["X"], words["Y"]))


def placements(app):
    return app.job().get("placement", [])


def programs(app, count):
    """Saves the sheets' programs, and returns them once the command line has given the same for the saved job."""
    job, texts = app.save("save-job"), app.files()
    drawings = [] if "source" in tomllib.loads(job.read_text()) else [app.text("#setup h1")]
    subprocess.run([BINARY, "cut", *drawings, "--job", job, "-o", f"{job.stem}.nc"], cwd=app.folder, check=True)
    assert len(texts) == count and texts == {name: (app.folder / name).read_text() for name in texts}
    return texts


def test_several_drawings_are_nested_on_sheets_and_saved_as_a_job_that_opens_again(app):
    app.open("plate.svg", PLATE)
    app.fill("drawing-width", "60")
    app.fill("layout-sheet", "130 x 90")
    app.fill("copies0", "5")
    add(app, "ell.svg", ELL)
    app.fill("copies1", "2")
    expect(app.page.locator("#layout-summary")).to_contain_text("7 parts on 2 sheets")
    job = app.job()
    sources = [(own["file"], own.get("width"), own["copies"]) for own in job["source"]]
    assert sources == [("plate.svg", 60, 5), ("ell.svg", None, 2)]
    assert len(job["operation"]) == 3
    first = app.text("#code")
    app.click("#next-sheet")
    expect(app.page.locator("#code")).to_contain_text("sheet 2 of 2")
    assert "sheet 1 of 2" in first
    saved = programs(app, 2)
    assert sorted(saved) == ["plate-layout-sheet1.nc", "plate-layout-sheet2.nc"]

    text = app.save("save-job").read_text()
    app.click("#home")
    app.drop("kit.toml", text, ("ell.svg", ELL))
    expect(app.page.locator("#message")).to_contain_text("Now open plate.svg")
    app.drop("plate.svg", PLATE)
    assert programs(app, 2) == saved
    app.restart()
    app.click("#recent .resume")
    app.click("#remove-drawing0")
    expect(app.page.locator("#setup h1")).to_have_text("ell.svg")
    assert (app.value("copies0"), len(placements(app)), app.tone()) == ("2", 2, "good")


def test_parts_are_dragged_turned_mirrored_duplicated_and_deleted(app):
    app.open("pair.svg", PAIR)
    app.fill("layout-sheet", "240x200")
    act(app, "#mode-parts")
    app.drag((100, 20), (160, 120))
    act(app, "#turn")
    (only,) = placements(app)
    assert (only["rotate"], only["from"]) == (90, [90, 60])
    assert only["to"] == pytest.approx([155, 105], abs=1)
    act(app, "#mirror")
    app.page.keyboard.press("Shift+ArrowUp")
    act(app, "#selection span")
    (only,) = placements(app)
    assert (only["rotate"], only["mirror"], only["to"]) == (270, "x", pytest.approx([205, 115], abs=1))
    act(app, "#duplicate")
    expect(app.page.locator("#layout-summary")).to_contain_text("3 parts")
    app.fill("quantity", "4")
    expect(app.page.locator("#layout-summary")).to_contain_text("5 parts")
    app.agreed_program()

    app.click_at(235, 5)
    app.click_at(15, 15)
    app.page.keyboard.press("Delete")
    expect(app.page.locator("#notices")).to_contain_text("with no copies")
    act(app, "#arrange-nest")
    assert [own.get("mirror") for own in placements(app)] == ["x"] * 4 + [None]
    act(app, "#arrange-keep")
    assert placements(app) == []


def test_parts_that_overlap_are_an_error_until_that_is_undone(app):
    app.open("pair.svg", PAIR)
    act(app, "#mode-parts")
    app.drag((5, 65), (80, 5))
    expect(app.page.locator("#selection")).to_contain_text("1 part")
    app.drag((15, 15), (60, 15))
    expect(app.page.locator("#verdict")).to_contain_text("Two parts overlap")
    app.click("#undo")
    assert app.tone() == "good"


def test_a_dragged_tab_moves_on_every_copy_and_stays_through_a_turn_and_a_new_scale(app):
    app.open("pair.svg", PAIR)
    app.fill("operation0-tabs", "1")
    app.unfold("#drawing-more > button")
    app.fill("drawing-rotate", "90")
    # The left plate now lies at the bottom, from X10 Y10 to X60 Y70.
    app.drag(next(at for at in tab_middles(app.program()) if at[1] < 80), (60, 22))
    assert app.job()["operation"][0]["tab-at"] == [pytest.approx([22, 10], abs=0.5)]
    app.fill("drawing-rotate", "")
    app.fill("layout-sheet", "200x150")
    app.fill("copies0", "2")
    act(app, "#arrange-grid")
    middles = tab_middles(app.agreed_program())
    assert sum(at[0] == pytest.approx(14.5, abs=0.6) for at in middles) == 2
    act(app, "#mode-parts")
    app.drag((70, 10), (135, 90))
    app.settle()
    app.fill("drawing-width", "70")
    assert (app.tone(), len(placements(app))) == ("good", 4)
    assert {tuple(own["from"]) for own in placements(app)} == {(5, 30), (45, 30)}


def test_a_clamp_is_drawn_avoided_and_deleted(app):
    app.open("plate.svg", PLATE)
    app.fill("layout-sheet", "200x100")
    act(app, "#mode-clamps")
    app.drag((0, 0), (30, 30))
    expect(app.page.locator("#verdict")).to_contain_text("cuts into")
    act(app, "#verdict .offer:has-text('Nest')")
    assert (app.tone(), app.job()["layout"]["keep-out"]) == ("good", [pytest.approx([0, 0, 30, 30], abs=0.5)])
    app.click_at(15, 15)
    act(app, "#delete-clamp")
    assert "keep-out" not in app.job()["layout"]


def test_a_window_is_drawn_in_the_coordinates_of_the_file(app):
    app.open("pair.svg", PAIR)
    app.fill("drawing-width", "70")
    app.fill("drawing-move", "10,0")
    act(app, "#mode-window")
    app.drag((52, 2), (88, 33))
    assert app.job()["drawing"]["window"] == pytest.approx([84, 4, 156, 66], abs=1)
    assert (app.value("drawing-width"), app.agreed_program().count("M4")) == ("30", 2)


def test_a_nest_shows_its_progress_and_is_cancelled(app):
    app.click("#samples button:has-text('Tablet stands')")
    assert "2 sheets verified" in app.text("#verdict")
    app.page.select_option("#layout-effort", "best")
    expect(app.page.locator("#verdict")).to_contain_text("Nesting")
    app.click("#cancel-nest")
    assert (app.value("layout-effort"), app.tone()) == ("quick", "good")


def test_drawings_that_are_dropped_together_can_be_laid_out_together(app):
    app.drop("pair.svg", PAIR, ("ell.svg", ELL))
    act(app, "#message .offer:has-text('together')")
    expect(app.page.locator("#layout-summary")).to_contain_text("3 parts")
    app.drop("ell.svg", ELL.replace("H55V40", "H45V40"))
    expect(app.page.locator("#drawing1")).to_contain_text("40 × 50 mm")


@pytest.mark.parametrize("names", [("blue.svg", "marked.svg"), ("marked.svg", "blue.svg")])
def test_a_colour_that_is_cut_in_one_drawing_and_scored_in_another_stays_so(app, names):
    page = '<svg xmlns="http://www.w3.org/2000/svg" width="50mm" height="50mm" viewBox="0 0 50 50" fill="none">{}</svg>'
    files = {
        "blue.svg": page.format('<path stroke="blue" d="M5 5H45V45H5Z"/>'),
        "marked.svg": page.format('<path stroke="red" d="M5 5H35V35H5Z"/><path stroke="blue" d="M10 20H30"/>'),
    }
    app.open(names[0], files[names[0]])
    app.fill("layout-sheet", "200x100")
    add(app, names[1], files[names[1]])
    (program,) = programs(app, 1).values()
    lengths = {}
    for power, length in beam_lengths(program):
        lengths[power] = lengths.get(power, 0) + length
    assert lengths == pytest.approx({1000: 280, 200: 20}, abs=2)


def test_the_number_of_copies_follows_the_parts_and_keeps_their_positions(app):
    app.open("ell.svg", ELL)
    app.fill("layout-sheet", "300x200")
    act(app, "#mode-parts")
    app.drag((10, 10), (110, 110))
    act(app, "#mirror")
    (first,) = placements(app)
    act(app, "#duplicate")
    assert app.value("copies0") == "2"
    app.fill("copies0", "4")
    expect(app.page.locator("#layout-summary")).to_contain_text("4 parts")
    assert (placements(app)[0], [own["mirror"] for own in placements(app)]) == (first, ["x"] * 4)
