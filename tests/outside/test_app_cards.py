"""Natural actions on the page make good jobs."""

import io
import re

import ezdxf
import pytest
from app_driver import PAIR, PLATE, tab_middles
from playwright.sync_api import expect


def dxf(draw):
    document, text = ezdxf.new(units=4), io.StringIO()
    draw(document.modelspace())
    document.write(text)
    return text.getvalue()


def pdf(*pages):
    """A PDF file of 100 mm square pages, each from the operators of its content."""
    kids = " ".join(f"{3 + 2 * index} 0 R" for index in range(len(pages)))
    objects = ["<< /Type /Catalog /Pages 2 0 R >>", f"<< /Type /Pages /Kids [{kids}] /Count {len(pages)} >>"]
    for index, content in enumerate(pages):
        objects.append(f"<< /Type /Page /Parent 2 0 R /MediaBox [0 0 283 283] /Contents {4 + 2 * index} 0 R >>")
        objects.append(f"<< /Length {len(content)} >>\nstream\n{content}\nendstream")
    text, offsets = "%PDF-1.4\n", ""
    for number, body in enumerate(objects, 1):
        offsets += f"{len(text):010} 00000 n \n"
        text += f"{number} 0 obj\n{body}\nendobj\n"
    size = len(objects) + 1
    table = f"xref\n0 {size}\n0000000000 65535 f \n{offsets}"
    return f"{text}{table}trailer\n<< /Size {size} /Root 1 0 R >>\nstartxref\n{len(text)}\n%%EOF\n"


def order(app):
    return app.page.eval_on_selector_all(".card", "cards => cards.map(card => card.id)")


def moves(program):
    return [line for line in program.splitlines() if re.match(r"G[0-3] ", line)]


def test_a_new_card_works_on_nothing_until_something_is_chosen(app):
    app.open("plate.svg", PLATE)
    program = app.program()
    app.click("#add-card")
    assert app.agreed_program() == program and "Works on nothing yet" in app.text("#card2")
    app.choose("operation2-operation", "hatch")
    app.click("#operation2-colours >> text=Blue")
    assert len(moves(app.agreed_program())) > 100 and order(app) == ["card0", "card2", "card1"]


def test_a_new_card_takes_a_clicked_contour(app):
    app.open("plate.svg", PLATE)
    app.click("#add-card")
    app.choose("operation2-operation", "score")
    app.click_at(40, 35)
    app.click("#to-card")
    assert {"X40", "X20", "S200"} <= set(app.agreed_program().split("operation: Cut")[0].split())


def test_unticking_a_cards_only_colour_leaves_it_with_nothing(app):
    app.open("plate.svg", PLATE)
    app.click("#card0-on")
    only_the_cut = app.program()
    app.click("#undo")
    app.unfold("#operation0-choice > button")
    app.click("#operation0-colours >> text=Blue")
    assert app.agreed_program() == only_the_cut and "Works on nothing yet" in app.text("#card0")


def test_text_that_is_turned_on_gets_a_low_power_card(app):
    def draw(space):
        space.add_lwpolyline([(0, 0), (80, 0), (80, 40), (0, 40)], close=True)
        space.add_text("BASE", height=10).set_placement((15, 15))

    app.open("base.dxf", dxf(draw))
    app.drop("base.toml", 'version = 1\n[[operation]]\nname = "Cut"\nkerf = 0.15\npower = 100\n')
    cut_alone = moves(app.program())
    app.click("#notices .offer:has-text('Engrave text')")
    text, cut = app.agreed_program().split("operation: Cut")
    assert set(re.findall(r"S\d+", text)) == {"S200"} and len(moves(cut)) == len(cut_alone)
    app.click("#file-text")
    assert moves(app.agreed_program()) == cut_alone


def test_an_outline_of_its_own_runs_after_its_holes_and_keeps_its_tabs(app):
    app.open("pair.svg", PAIR)
    app.fill("operation0-tabs", "2")
    app.drag(min(tab_middles(app.program()), key=lambda tab: tab[0]), (25, 60))
    before = sorted(map(list, tab_middles(app.program())))
    app.click_at(70, 52)
    app.click("#own-card")
    after = sorted(map(list, tab_middles(app.agreed_program())))
    rest, outline = app.job()["operation"]
    assert (order(app), "tab-at" in rest, len(outline["tab-at"]), app.tone()) == (["card0", "card1"], False, 2, "good")
    assert after[:2] == [pytest.approx(tab, abs=0.3) for tab in before[:2]] and len(after) == 4


@pytest.mark.parametrize("point", [(90, 40), (40, 35)], ids=["outline", "hole"])
def test_tabs_stay_on_the_part_when_its_outline_and_hole_are_separated(app, point):
    app.open("plate.svg", PLATE)
    app.fill("operation1-tabs", "2")
    tabs = sorted(map(list, tab_middles(app.program())))
    app.click_at(*point)
    app.click("#own-card")
    assert sorted(map(list, tab_middles(app.agreed_program()))) == tabs and app.tone() == "good"


def test_tabs_follow_their_contour_when_it_is_scaled_moved_and_filled_for_a_while(app):
    app.open("plate.svg", PLATE)
    app.click("#card0-on")
    app.fill("operation1-tabs", "1")
    app.drag(tab_middles(app.program())[0], (30, 60))
    app.choose("operation1-operation", "hatch")
    app.fill("drawing-width", "wide")
    app.fill("drawing-width", "160")
    app.fill("drawing-move", "5,7")
    app.choose("operation1-operation", "profile")
    assert [list(tab) for tab in tab_middles(app.agreed_program())] == [pytest.approx([65, 127], abs=0.6)]


def test_a_card_that_becomes_a_fill_moves_before_the_cut_unless_the_user_chose_the_order(app):
    app.open("pair.svg", PAIR)
    app.click_at(70, 52)
    app.click("#own-card")
    assert order(app) == ["card0", "card1"]
    app.choose("operation1-operation", "hatch")
    assert order(app) == ["card1", "card0"]
    app.click("#card1-down")
    app.fill("operation1-power", "41")
    assert order(app) == ["card0", "card1"]
    app.click("#safe-order")
    assert order(app) == ["card1", "card0"]


@pytest.mark.parametrize("gap", [0.1, 0.8])
def test_outlines_with_gaps_are_joined_or_offered_a_join(app, gap):
    def draw(space):
        for start, end in [((0, 0), (60 - gap, 0)), ((60, 0), (60, 40)), ((60, 40), (gap, 40)), ((0, 40), (0, 0))]:
            space.add_line(start, end)

    app.open("gaps.dxf", dxf(draw))
    if gap < 0.5:
        assert "closed up to" in app.text("#message") and app.tone() == "good"
        app.fill("drawing-join", "")
    app.fill("operation0-tabs", "2")
    assert app.tone() == "doubtful"
    app.click("#notices .offer:has-text('Join')")
    assert app.tone() == "good" and app.job()["drawing"]["join"] >= gap


def test_each_page_of_a_pdf_has_its_own_cards(app):
    first = "0.1 w 1 0 0 RG 20 20 200 200 re S 0 0 1 RG 60 60 50 50 re S"
    app.open("pages.pdf", pdf(first, "0.1 w 0 0.6 0 RG 30 30 100 60 re S"))
    app.fill("operation1-power", "52")
    program = app.program()
    app.fill("file-page", "2")
    assert (order(app), app.tone()) == (["card0"], "good") and "S520" not in app.agreed_program()
    app.fill("file-page", "1")
    assert app.agreed_program() == program


def test_a_socket_and_a_plug_are_told_apart(app):
    app.choose("first-machine", "linuxcnc")
    app.open("star.svg", '<svg width="60mm" height="60mm" viewBox="0 0 60 60"><path d="M15 15H45L30 45Z"/></svg>')
    app.choose("operation0-operation", "vcarve")
    app.choose("operation0-floor-tool-name", "1/8 in end mill")
    app.fill("operation0-floor-feed", "777")
    for half in ["socket", "plug"]:
        app.choose("operation0-inlay", half)
        program = app.agreed_program()
        assert app.save().name == f"star-{half}.nc" and f"inlay: {half}" in program and "F777" in program
    expect(app.page.locator("#save-by-tool")).to_be_enabled()


def test_each_card_shows_its_running_time(app):
    app.open("plate.svg", PLATE)
    card = order(app)[-1]
    app.unfold(f"#{card}-title")
    # The outline and the hole are 323 mm long.
    app.fill(f"{card.replace('card', 'operation')}-feed", "300")
    expect(app.page.locator(f"#{card}-time")).to_have_text(re.compile(r"1 min [5-9] s"))
    expect(app.page.locator(f"#{card}-split")).to_contain_text("1 min 5 s cutting")
