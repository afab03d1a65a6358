"""Seeded sequences of edits, undos, drops, machine changes and reloads. ARCWRIGHT_SEEDS sets how many."""

import os
import random
import subprocess
from fractions import Fraction

import pytest
from app_driver import BINARY, PAIR, PLATE

STEPS = 25
DRAWINGS = [
    ("plate.svg", PLATE),
    ("plate.svg", PLATE.replace('r="10"', 'r="7"').replace("H90V60", "H95V60")),
    ("plate.svg", PLATE.replace("blue", "green")),
    ("pair.svg", PAIR),
]
# Points on the contours of those drawings, as they are drawn.
POINTS = [(10, 30), (40, 35), (55, 30), (70, 52), (132, 35)]
MACHINES = ["grbl-laser", "linuxcnc", "shed", "linuxcnc-plasma", "pen-plotter", "grbl-mill", "marlin-laser"]
TEXTS = {
    "power": ["35", "80", "", "150"],
    "feed": ["450", "900", ""],
    "passes": ["2", ""],
    "tool-diameter": ["0.125", "0.2", "2"],
    "depth": ["0.1", "1", ""],
    "tabs": ["0", "1", "3", ""],
    "hatch-spacing": ["0.5", "1"],
    "width": ["70", "120", ""],
    "stock-thickness": ["2", "4"],
}
MATERIALS = """version = 1
[[material]]
name = "Ply"
thickness = 4
machine.grbl-laser = { cut = { power = 90, feed = 250, passes = 2, kerf = 0.1 }, score = { power = 15 } }
machine.shed.cut = { power = 70, feed = 500 }
machine.linuxcnc.cut = { feed = 1100, step-down = 1 }
"""
# Each card's fields, in running order, and then those of the whole job.
SHOWN = """() => {
  const valuesOf = inputs => Object.fromEntries([...inputs].map(input => [
    input.id.replace(/^[a-z]+\\d*-/, ""), input.type === "checkbox" ? input.checked : input.value,
  ]));
  const cards = [...document.querySelectorAll(".card")].map(card => valuesOf(card.querySelectorAll(".field :is(input:not([type=range]), select), .head input")));
  return [cards, valuesOf(document.querySelectorAll(":is(#drawing, #stock) .field :is(input, select)"))];
}"""


def act(app, rng):
    """Does one random thing, and returns its name."""
    def one_of(selector):
        ids = app.page.eval_on_selector_all(selector, "found => found.map(element => element.id)")
        return rng.choice(ids) if ids else None

    def click(selector):
        if target := one_of(selector):
            app.click(f"#{target}")

    def choose(selector):
        if target := one_of(selector):
            app.choose(target, rng.choice(app.page.eval_on_selector_all(f"#{target} option", "all => all.map(it => it.value)")))

    def type_a_value():
        key = rng.choice([key for key in TEXTS if app.page.locator(f"#setup input[id$='-{key}']").count()])
        app.fill(one_of(f"#setup input[id$='-{key}']"), rng.choice(TEXTS[key]))

    def give_own_card():
        if app.page.get_attribute("body", "data-shown") != "nothing":
            app.page.keyboard.press("Escape")
            app.click_at(*rng.choice(POINTS))
            click("#own-card, #to-card")

    def tick_a_colour():
        for fold in app.page.query_selector_all(".fold[id$=-choice] > button[aria-expanded=false]"):
            fold.click()
        click("fieldset input")

    def restart():
        app.restart()
        app.click("#recent .resume >> nth=0")

    actions = [
        *[("type", type_a_value)] * 5,
        *[("undo", lambda: click("#undo:enabled"))] * 3,
        *[("machine", lambda: app.choose("machine", rng.choice(MACHINES)))] * 2,
        *[("drop", lambda: app.open(*rng.choice(DRAWINGS)))] * 2,
        ("redo", lambda: click("#redo:enabled")),
        ("kind", lambda: choose("select[id$=-operation]")),
        ("tool or material", lambda: choose("select[id$=-library], #material")),
        ("tick", lambda: click(".head input:enabled")),
        ("move or remove", lambda: click(".head .icon:enabled")),
        ("add", lambda: click("#add-card")),
        ("colour", tick_a_colour),
        ("own card", give_own_card),
        ("drop the job", lambda: app.drop("saved.toml", app.save("save-job").read_text())),
        ("reload", app.reload),
        ("restart", restart),
    ]
    name, action = rng.choice(actions)
    action()
    return name


def assert_shows(shown, table, skipped):
    """Every key of the table has a field with its value, and no other field has a value."""
    for key in (set(shown) | set(table)) - skipped:
        text, value = shown.get(key), table.get(key)
        if value is None:
            assert text in ["", False], key
        elif isinstance(value, list):
            numbers = [number for point in value for number in (point if isinstance(point, list) else [point])]
            assert [float(word) for word in text.replace(",", " ").split()] == pytest.approx(numbers, abs=1e-3), key
        elif isinstance(value, str) and value.endswith("in") and value[0].isdigit():
            assert float(text) == pytest.approx(25.4 * Fraction(value[:-2])), key
        else:
            assert text == value or float(text) == pytest.approx(value, abs=1e-3), key


def check(app):
    for title in app.page.query_selector_all(".title[aria-expanded=false]"):
        title.click()
    app.settle()
    job, (cards, whole) = app.job(), app.page.evaluate(SHOWN)
    assert len(cards) == len(job["operation"]) and whole.pop("machine") == job["machine"]
    for card, operation in zip(cards, job["operation"], strict=True):
        assert card["on"] != operation.get("disabled", False)
        assert card["operation"] == operation.get("operation", "profile")
        elsewhere = {"on", "disabled", "operation", "library", "name", "colours", "layers", "line-types", "at", "not-at"}
        assert_shows(card, operation, elsewhere)
    drawing = job.get("drawing", {})
    measured = {"height", "material"} | ({"width"} - set(drawing))
    assert_shows(whole, drawing | job.get("stock", {}) | job.get("program", {}), measured)
    if app.tone() != "bad":
        app.agreed_program()
        return True
    command = [BINARY, "cut", app.text("#setup h1"), "--job", app.save("save-job").name, "-o", "refused.nc"]
    assert app.page.is_disabled("#save") and subprocess.run(command, cwd=app.folder, capture_output=True, check=False).returncode
    return False


@pytest.mark.parametrize("seed", range(int(os.environ.get("ARCWRIGHT_SEEDS", "4"))))
def test_after_every_step_the_program_is_that_of_the_saved_job_and_the_fields_show_it(app, seed):
    rng, done, verified = random.Random(seed), [], 0
    app.drop("materials.toml", MATERIALS)
    app.add_machine("Shed", 170, 120)
    app.open(*DRAWINGS[0])
    for _ in range(STEPS):
        done.append(act(app, rng))
        print(done[-1], end=", ")
        # Undo may have brought an earlier form of the drawing back, which the command line must then be given too.
        file = app.page.evaluate("import('./app/page/store.js').then(({ app }) => app.work.file)")
        (app.folder / file["name"]).write_bytes((app.folder / "config/work/files" / file["key"]).read_bytes())
        verified += check(app)
    assert verified > 0
