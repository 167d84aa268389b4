"""Disturbing the day in the app, and seeing its events in a saved page."""

import re

import pytest
from playwright.sync_api import expect

import drmtp_abm as dr

from .driver import MOVING, Screen

STORM = "events=[{at_h=1,until_h=3,grounded=true}]"
PICTURE = """[player.clock.time, player.camera.x, player.camera.y, player.camera.scale,
    ...player.panes[1].targets.filter(({ kind }) => kind !== "customer").flatMap(({ x, y }) => [x, y])
        .sort((a, b) => a - b)]"""
BRIGHTNESS = """(({ canvas }) => canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data
    .reduce((sum, value) => sum + value) / canvas.width / canvas.height)(player.panes[1])"""


def press(screen, name):
    screen.button(name).click()
    screen.until("!player.levers.pending.length && !player.stale")


def marks(screen):
    return screen.page.locator(".dr-spell")


def test_a_storm_begins_now_and_the_fork_says_what_it_cost(screen):
    screen.pause_at(200.5)
    expect(screen.button("Fork")).to_be_disabled()
    expect(screen.button("Trucks to DC")).to_be_disabled()
    before, calm = screen.js(PICTURE), screen.js(BRIGHTNESS)
    press(screen, "Storm")
    assert screen.js(PICTURE) == pytest.approx(before, abs=0.1)
    assert screen.js(BRIGHTNESS) < 0.8 * calm
    expect(screen.page.locator(".dr-happening")).to_have_text(["Storm until 5:20"] * 2)
    screen.pause_at(290)
    pile = screen.js("player.panes[1].snapshot.queues[0]")
    assert screen.js("player.panes[1].snapshot.vehicles.slice(7).map((v) => v.outage)") == ["standing"] * 5
    screen.pause_at(230)
    press(screen, "Trucks to DC")
    screen.pause_at(290)
    assert screen.js("player.panes[1].snapshot.queues[0]") < pile / 2

    press(screen, "Fork")
    for _ in range(2):
        expect(screen.page.locator(".dr-heading h2")).to_have_text(["Calm day", "Storm + Trucks to the DC"])
        expect(screen.page.locator(".dr-fork")).to_contain_text(re.compile("min longer.*promise.*backlog"))
        screen.page.wait_for_url(re.compile("fork=right"))
        screen.page.reload()
    expect(screen.pane(1).locator(".dr-note")).to_contain_text("runs of this day")
    press(screen, "Go back")
    expect(screen.page.locator(".dr-heading h2")).to_have_text(["Trucks only", "Drone resupply"])
    expect(marks(screen)).to_have_count(2)


def test_a_running_clock_does_not_pass_a_change_before_the_new_day_is_there(visit, app):
    screen = visit(app, **MOVING).ready()
    screen.js("(player.clock.setSpeed(600), player.clock.seek(30))")
    screen.js("""(player.load = () => {
        window.landed = player.clock.time;
        Object.getPrototypeOf(player).load.call(player);
    }, 0)""")
    press(screen, "Jam")
    start = screen.js("player.panes[1].day.spells[0].start")
    assert 30 < screen.js("landed") <= start + 1e-3
    screen.until(f"player.clock.time > {start} + 5")


def test_a_mark_is_ended_with_the_keyboard_and_removed_with_the_mouse(visit, app):
    screen = visit(f"{app}?{STORM}").ready()
    screen.pause_at(90)
    marks(screen).press("Enter")
    screen.page.keyboard.press("Enter")
    expect(marks(screen)).to_have_attribute("aria-label", "Storm, from 1:00 to 1:30")
    marks(screen).click()
    expect(screen.button("End now")).to_be_hidden()
    screen.button("Remove").click()
    expect(marks(screen)).to_have_count(0)
    screen.page.wait_for_url(lambda url: "events" not in url)


def test_a_mark_is_removed_by_touch_on_a_phone(browser, app):
    with browser.new_context(viewport={"width": 390, "height": 844}, has_touch=True) as phone:
        screen = Screen(phone, f"{app}?{STORM}", reduced_motion="reduce").ready()
        assert screen.js("player.element.scrollWidth") <= 390
        marks(screen).tap()
        screen.button("Remove").tap()
        expect(marks(screen)).to_have_count(0)


def test_a_truck_breaks_down_where_it_is_and_spares_come_from_now_on(screen):
    screen.pause_at(100)
    truck = screen.js("player.panes[1].snapshot.vehicles.find((v) => v.moving && v.load).vehicle")
    state = f"(({{ x, y, load }}) => [x, y, load])(player.panes[1].snapshot.vehicles[{truck}])"
    before = screen.js(state)
    screen.js(f"player.panes[1].select({{ kind: 'vehicle', id: {truck} }})")
    press(screen, "Break down now")
    screen.pause_at(150)
    assert screen.js(state) == pytest.approx(before, abs=1)
    expect(screen.pane(1).get_by_label("Details")).to_contain_text("Broken down on the way")
    expect(screen.pane(0).locator(".dr-happening")).to_be_hidden()

    screen.js("player.panes[1].select({ kind: 'vehicle', id: 7 })")
    screen.button("Trucks: one more from now on").dblclick()
    expect(marks(screen).last).to_have_text("9 trucks")
    expect(screen.pane(1).get_by_label("Details")).to_contain_text("Drone 0")
    for minute, drawn in ((151, 14), (149, 12)):
        screen.pause_at(minute)
        assert screen.js("player.panes[1].targets.filter(({ kind }) => kind === 'vehicle').length") == drawn


def test_a_saved_page_shows_events_and_offers_none(visit, tmp_path):
    calm = dr.Scenario.load("gothenburg-sparse")
    stormy = calm.replace(events=[{"at_h": 1, "until_h": 3, "grounded": True}])
    dr.simulate(stormy).export(path := tmp_path / "day.html", dr.simulate(calm), titles=["a", "<b>b"])
    screen = visit(path.as_uri()).ready()
    expect(screen.button("Storm")).to_be_hidden()
    expect(screen.page.locator(".dr-fork p")).to_contain_text("<b>b: a package takes")
    marks(screen).click()
    expect(screen.page.locator(".dr-happening")).to_have_text(["", "Storm until 3:00"])
    still = "player.panes[1].canvas.toDataURL()"
    before = screen.js(still)
    screen.js("(player.clock.speed = 1e-9, player.clock.play(true))")
    screen.page.wait_for_timeout(200)
    assert screen.js(still) == before, "with reduced motion the rain stands still"
