"""Tracing and engraving images on the page, and test cards."""

import re
import tomllib
from pathlib import Path

from app_driver import PLATE
from playwright.sync_api import expect

SAMPLES = Path(__file__).resolve().parents[2] / "samples"


def sample(name):
    return name, (SAMPLES / name).read_bytes()


def pressed(app):
    return app.text("#image-uses [aria-pressed=true]")


def powers(program):
    return {int(power) for power in re.findall(r"S(\d+)", program)}


def test_a_logo_is_traced_and_can_be_engraved_instead(app):
    app.open(*sample("logo.png"))
    traced = app.agreed_program()
    assert pressed(app) == "Trace" and 50 < traced.count("\n") < 200 and "G2 " in traced
    app.click("#image-none")
    assert [own["operation"] for own in app.job()["operation"]] == ["raster"] and "G2 " not in app.agreed_program()
    app.click("#undo")
    assert app.program() == traced
    app.fill("file-threshold", "80")
    assert app.agreed_program() != traced


def test_handwriting_becomes_single_strokes(app):
    app.open(*sample("handwriting.png"))
    outlined = app.program()
    app.click("#image-centreline")
    assert [own["operation"] for own in app.job()["operation"]] == ["score"]
    assert len(app.agreed_program()) < len(outlined) and app.tone() == "good"


def test_a_photo_is_engraved_and_its_picture_follows_the_controls(app):
    app.open(*sample("photo.jpg"))
    assert pressed(app) == "Engrave" and len(powers(app.agreed_program())) == 2
    before = app.picture().mean()
    app.page.locator("#operation0-brightness-slider").fill("50")
    app.settle()
    assert app.job()["operation"][0]["brightness"] == 50 and app.picture().mean() > before + 5
    app.choose("operation0-dither", "none")
    program = app.agreed_program()
    assert len(powers(program)) > 50
    app.restart()
    app.click("text=photo.jpg")
    assert app.program() == program


def test_a_photo_shares_a_job_with_a_cut_out(app):
    app.open("plate.svg", PLATE)
    (app.folder / "photo.jpg").write_bytes(sample("photo.jpg")[1])
    app.page.set_input_files("#adder", app.folder / "photo.jpg")
    app.settle()
    assert [own["operation"] for own in app.job()["operation"]] == ["score", "raster", "profile"]
    assert app.program().count("operation:") == 3


def test_the_best_cell_of_a_test_card_is_stored_in_the_material(app, config):
    app.open("plate.svg", PLATE)
    for button in ["library", "library-materials", "library-test-card"]:
        app.page.click(f"#{button}")
    for field, text in [("card-material", "Cork"), ("card-cut-powers", "40, 80"), ("card-cut-feeds", "300, 600")]:
        app.page.fill(f"#{field}", text)
        app.page.keyboard.press("Tab")
    expect(app.page.locator("#card-grid button")).to_have_count(4)
    assert "Power 80, feed 600" in app.save("library-save").read_text()
    app.page.click("#cell-80-600")
    expect(app.page.locator("#card-outcome")).to_contain_text("Cork now has")
    app.page.select_option("#card-kind", "kerf")
    app.page.fill("#card-gap", "1.8")
    app.page.click("#card-store-kerf")
    expect(app.page.locator("#card-outcome")).to_contain_text("0.18")
    [cork] = tomllib.loads((config / "materials.toml").read_text())["material"]
    assert cork["machine"]["grbl-laser"]["cut"] == {"power": 80, "feed": 600, "passes": 1, "kerf": 0.18}


def test_the_finished_part_shows_a_photos_shades(app):
    app.open(*sample("photo.jpg"))
    burnt = (app.picture().mean(axis=2) < 90).mean()
    app.click("#show-stock")
    expect(app.page.locator("#show-stock")).to_have_attribute("aria-pressed", "true")
    app.page.wait_for_timeout(1500)
    assert 0.3 * burnt < (app.picture().mean(axis=2) < 90).mean() < 2 * burnt


def test_a_test_card_that_is_saved_at_once_has_the_values_just_typed(app):
    for button in ["library", "library-materials", "library-test-card"]:
        app.page.click(f"#{button}")
    expect(app.page.locator("#card-grid button")).to_have_count(25)
    type_and_save = """() => {
      const field = document.getElementById("card-cut-powers");
      field.value = "41";
      for (const kind of ["input", "change"]) field.dispatchEvent(new Event(kind));
      document.getElementById("library-save").click();
    }"""
    program = app.download(lambda: app.page.evaluate(type_and_save)).read_text()
    assert "Power 41" in program and "Power 100" not in program
