"""The app in front of a class: lessons, presenting, and work that is kept."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from .driver import served

SAMPLE = Path(__file__).parents[1] / "samples" / "lesson-1.toml"
QUIET = "?base=gothenburg-sparse"  # its runs are the quickest
FITS = "((before) => (player.fit(), before === player.camera.scale))(player.camera.scale)"
LARGEST = """() => {
    const hasText = (each) => [...each.childNodes].some((node) => node.nodeType === 3 && node.data.trim());
    const texts = [...document.querySelectorAll(".page *")].filter((e) => e.checkVisibility() && hasText(e));
    const size = (each) => parseFloat(getComputedStyle(each).fontSize);
    return texts.sort((a, b) => size(b) - size(a)).slice(0, 2).map((each) => each.textContent);
}"""


@pytest.fixture
def quiet(app, visit):
    screen = visit(app + QUIET).ready()
    screen.pause_at(60)
    return screen


def fleets(screen):
    return screen.page.locator(".dr-heading span")


def test_a_lesson_asks_then_plays_then_tells_and_its_challenge_is_won(app, visit):
    screen = visit(f"{app}?lesson=one-drone-fewer").ready()
    page = screen.page.locator(".page")
    assert screen.js("[player.clock.playing, player.panes[1].snapshot.open.length]") == [False, 0]
    expect(screen.pane(1).locator(".dr-figures")).to_be_hidden()
    screen.page.get_by_role("button", name="It doubles").click()
    screen.until("player.clock.playing && player.panes[1].snapshot.open.length > 500")
    expect(page).not_to_contain_text(re.compile("Overloaded|Mean of|fly full"))

    screen.js("player.clock.seek(player.clock.minutes - 1)")
    verdict = screen.page.get_by_label("Verdict")
    expect(verdict).to_contain_text("Surprise! It grows without end")
    expect(verdict.locator("strong")).to_contain_text([re.compile(r"4\d\.\d min"), "Overloaded"])
    screen.button("Challenge").click()
    expect(screen.pane(1).locator(".dr-warning")).to_be_visible()
    screen.pause_at(1)
    screen.slide("Drone load", "ArrowRight", "ArrowRight")
    expect(screen.page.locator(".won")).to_contain_text("You did it")


def test_a_clicker_runs_a_lesson_and_the_mean_is_the_largest_figure(app, visit):
    screen = visit(f"{app}?lesson=a-quiet-town&present=yes").ready()
    expect(screen.page.locator(".side")).to_be_hidden()
    for key, step in ((" ", "watch"), ("PageUp", "ask"), ("PageDown", "watch"), ("ArrowRight", "verdict")):
        screen.page.keyboard.press(key)
        screen.until(f"player.step === '{step}'")
    screen.page.keyboard.press("PageDown")
    screen.until("player.step === 'challenge'")
    means = screen.page.locator(".dr-mean")
    expect(means).to_contain_text(["100 runs"] * 2)
    assert screen.page.evaluate(LARGEST) == means.locator("strong").all_inner_texts()
    screen.page.get_by_role("slider", name="Trucks").press("PageDown")
    expect(screen.page.locator("h1")).to_have_text("A second truck")


def test_space_pauses_wherever_the_focus_is_but_in_a_text(quiet):
    quiet.button("More controls").press(" ")
    assert quiet.js("player.clock.playing")
    quiet.page.get_by_role("slider", name="Trucks").press(" ")
    assert not quiet.js("player.clock.playing")
    expect(quiet.button("More controls")).to_have_attribute("aria-expanded", "false")
    quiet.button("Experiments").click()
    quiet.page.get_by_label("Values").fill("1")
    quiet.page.keyboard.type(" 2")
    expect(quiet.page.get_by_label("Values")).to_have_value("1 2")


def test_back_a_reload_and_the_list_of_tries_restore_the_settings(quiet):
    tried = quiet.page.locator(".tried button")
    for number, slider in enumerate(("Trucks", "Drones"), start=1):
        expect(tried).to_have_count(number)
        quiet.slide(slider, "ArrowRight")
    expect(tried).to_contain_text(["2 trucks, 2 drones", "2 trucks", "Trucks only"])
    quiet.page.go_back()
    expect(fleets(quiet).last).to_have_text("2 trucks, 1 drone, 1 TP")
    assert quiet.js("player.clock.time") == 60
    quiet.page.reload()
    expect(fleets(quiet).last).to_have_text("2 trucks, 1 drone, 1 TP")
    tried.filter(has_text="2 drones").click()
    expect(fleets(quiet).last).to_have_text("2 trucks, 2 drones, 1 TP")


def test_a_link_that_is_refused_or_cannot_run_opens_the_usual_race(app, visit):
    for query, reason in (("place=Testville", "starts no download"), ("depot=[0,0]", "DC|depot")):
        screen = visit(f"{app}?{query}").ready()
        expect(screen.page.get_by_role("alert")).to_contain_text(re.compile(reason))
        expect(fleets(screen).first).to_have_text("7 trucks")
        screen.page.close()


def test_a_teachers_own_lesson_opens_by_flag_and_by_upload_and_its_text_stays_text(visit, tmp_path):
    (marked := tmp_path / "marked.toml").write_text(SAMPLE.read_text().replace("The drones", "<b>Drones</b>"))
    with served("gothenburg-sparse", "--lesson", str(SAMPLE)) as address:
        screen = visit(address).ready()
        expect(question := screen.page.locator(".strip h2")).to_contain_text("The drones on the right")
        screen.upload("Open your own…", marked)
        screen.page.wait_for_url(re.compile("lesson=@"))
        screen.page.reload()
        expect(question).to_contain_text("<b>Drones</b> on the right")
        screen.page.close()


def test_the_map_refits_after_a_change_behind_another_tab(app, visit):
    screen = visit(f"{app}?lesson=a-quiet-town&step=challenge").ready()
    screen.pause_at(1)
    screen.button("Analysis").click()
    screen.until("!player.visible")
    city = screen.js("player.scene.city")
    screen.js("(history.pushState(null, '', '?lesson=how-many-tps&step=challenge&tab=analysis'), 0)")
    screen.js("dispatchEvent(new PopStateEvent('popstate'))")
    screen.until(f"player.scene.city !== '{city}'")
    screen.button("Watch").click()
    screen.until("player.visible")
    assert screen.js(FITS)


def test_a_package_from_before_the_day_has_a_card_on_both_sides(screen):
    screen.js("player.panes[0].follow(0)")
    title = f"Package {screen.js('player.panes[0].day.packages.number[0]')}"
    assert screen.js("player.panes[0].day.packages.placed[0]") < 0
    expect(screen.page.locator(".dr-map > .dr-card:visible")).to_contain_text([title] * 2)


def test_an_experiment_can_be_cancelled_and_its_outcome_stays_with_its_settings(quiet):
    page = quiet.page
    quiet.button("Experiments").click()
    page.get_by_label("Runs of each").fill("500000")
    quiet.button("Run").click()
    expect(page.get_by_role("main").get_by_role("progressbar")).to_be_visible()
    quiet.button("Cancel").click()
    page.get_by_label("Runs of each").fill("5")
    page.get_by_label("Values").fill("0, 4")
    quiet.button("Run").click()
    expect(page.get_by_role("alert")).to_contain_text("TPs cannot be 0")
    page.get_by_label("Values").fill("1, 4")
    quiet.button("Run").click()
    expect(rows := page.locator(".outcome tbody tr")).to_contain_text([re.compile("1 TP.* min"), "4 TPs"])

    quiet.button("Cheapest fleet").click()
    page.get_by_label("Within minutes").fill("50")
    page.get_by_label("Runs of each").fill("5")
    quiet.button("Run").click()
    winner = re.search(r": (\d+ truck.*?TPs?)\.", page.get_by_text("The cheapest of").inner_text())[1]
    expect(page.locator(".outcome img")).to_be_in_viewport(ratio=1)
    quiet.button("Watch the winner").click()
    expect(fleets(quiet).last).to_have_text(winner)

    quiet.slide("Trucks", "End")
    for name in ("Experiments", "Sweep"):
        quiet.button(name).click()
    expect(rows).to_have_count(2)
    expect(page.locator(".origin")).to_contain_text(re.compile("1 truck, 1 drone, 1 TP.*have changed"))
    quiet.button("Race 4 TPs").click()
    expect(page.locator(".dr-heading h2")).to_have_text(["1 TP", "4 TPs"])


def test_on_a_phone_the_maps_are_large_and_nothing_is_off_the_screen(quiet):
    quiet.page.set_viewport_size({"width": 390, "height": 844})
    for name in ("City", "Save", "Present", "Light or dark"):
        expect(quiet.button(name)).to_be_in_viewport(ratio=1)
    assert min(quiet.js("player.panes.map((pane) => pane.map.clientHeight)")) > 220
    quiet.button("City").click()
    expect(quiet.button("Run it")).to_be_visible()
    assert quiet.js("document.querySelector('.page').scrollWidth") == 390
