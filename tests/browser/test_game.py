"""A whole round of the class game, and a challenge alone in the app. Both are behind a proxy."""

import re
import shutil
import socket

import pytest
from playwright.sync_api import expect

from ..classroom.served import SMALL, classroom
from .conftest import need
from .driver import Screen, served
from .proxy import proxy

MARKUP = "<img src=x onerror=a()>"


@pytest.fixture
def person(browser):
    """Each has a browser of their own, with its own cookies."""
    screens = []

    def arrive(address, width, height):
        screens.append(Screen(browser.new_context(viewport={"width": width, "height": height}), address))
        screens[-1].page.on("dialog", lambda dialog: dialog.accept())
        return screens[-1]

    yield arrive
    for screen in screens:
        screen.page.context.close()
    assert [fault for screen in screens for fault in screen.faults] == []


def join(team, name):
    team.page.get_by_label("Team name").fill(name)
    team.button("Join").click()
    team.ready().pause_at(0)


def test_a_teacher_and_two_teams_play_a_round(person, tmp_path):
    with proxy() as hub, classroom(tmp_path / "class", "--url", hub.url) as room:
        hub.target = int(re.search(r"port (\d+)", room.message)[1])
        teacher = person(room.teacher_link, 1280, 720)
        expect(teacher.page.locator("#code")).to_have_text(room.code)
        teacher.page.wait_for_function("() => document.querySelector('aside img').naturalWidth > 0")
        assert room.secret not in teacher.page.url
        expect(teacher.page.locator("#brief")).to_contain_text("The budget is 600 USD")
        teacher.button("Open round 1").click()

        phone = person(f"{hub.url}#{room.code}", 390, 760)  # as the QR code has it
        join(phone, MARKUP)
        phone.button("Submit").click()
        expect(phone.page.locator("#entries")).to_contain_text("counts")
        expect(phone.page.locator("#verdict")).to_contain_text("Score on 3 practice days")
        assert phone.page.evaluate("document.documentElement.scrollWidth") == 390

        laptop = person(hub.url, 1280, 720)
        laptop.page.get_by_label("Class code").fill(room.code.lower())
        join(laptop, "Owls")
        for _ in range(2):
            laptop.button("Trucks: more").click()
        expect(laptop.page.locator("#price")).to_have_text("724 of 600 USD")
        expect(laptop.page.locator("#verdict")).to_have_text("That is 124 USD too much.")
        expect(laptop.button("Submit")).to_be_disabled()
        laptop.button("Trucks: fewer").click()
        expect(laptop.button("Submit")).to_be_enabled()
        tp, east = laptop.js("player.panes[0].day.tpPlaces[0]"), "player.panes[0].day.x.slice(-2)"
        before = laptop.js(f"[...{east}]")
        laptop.drag(laptop.spot(0, "hub", tp), 40, 0)
        laptop.until(f"Math.max(...{east}.map((x, n) => Math.abs(x - {before}[n]))) > 100")
        laptop.button("Submit").click()
        expect(laptop.page.locator("#entries")).to_contain_text("counts")
        laptop.page.reload()
        laptop.ready().pause_at(0)
        expect(laptop.page.locator("#name")).to_have_text("Owls")
        expect(laptop.page.locator("#placed")).to_have_text("You placed the TPs.")
        expect(laptop.button("Submitted")).to_be_disabled()

        expect(teacher.page.locator("#chart circle")).to_have_count(3)
        teacher.button("Close round 1").click()
        for screen in (teacher, phone):
            expect(screen.page.locator("#heading")).to_have_text("Final standings")
            expect(screen.page.locator("#standings tbody tr:not(.dr-par)")).to_contain_text(["Owls", MARKUP])
            expect(screen.page.locator("#standings")).to_contain_text("±")
        expect(phone.page.locator("#verdict")).to_contain_text("Your final score is")

        teacher.button("Race").click()
        teacher.ready()
        expect(teacher.page.locator(".dr-pane h2")).to_have_text(["Owls", MARKUP])
        expect(teacher.page.locator("#policies p")).to_have_text(["Truck loading: all"] * 2)
        teacher.until("player.scene.sameOrders && player.clock.speed === 600 && player.clock.time > 0")
        teacher.button("Back to the standings").click()
        with teacher.page.expect_download() as download:
            teacher.page.get_by_text("Results as CSV").click()
        assert re.search(r"^1,Owls,2,.*\[\[57\.", download.value.path().read_text("utf-8"), re.MULTILINE)

        laptop.button("Use the optimiser's places").click()
        teacher.button("Open round 2").click()
        laptop.button("Load your best of round 1").click()
        laptop.button("Submit").click()
        expect(laptop.page.locator("#placed")).to_have_text("You placed the TPs.")
        expect(teacher.page.locator("#chart circle")).to_have_count(2)
        with teacher.page.expect_event("dialog") as asked:
            teacher.button("Close round 2").click()
        assert asked.value.message.endswith(f"no entry in this round: {MARKUP}")

        teacher.button(f"Remove {MARKUP}").click()
        expect(phone.button("Join")).to_be_visible()
        assert hub.strays == []


def test_one_person_plays_in_the_app(person):
    need(shutil.which("npm"), "npm, for Solara's front-end files")
    with proxy() as hub:
        with socket.create_server(("127.0.0.1", 0)) as free:
            hub.target = free.getsockname()[1]
        with served(
            "gothenburg-sparse", "--challenge", SMALL, "--url", hub.url, "--port", str(hub.target)
        ) as address:
            assert address == hub.url
            screen = person(address, 1280, 720)
            score = screen.page.get_by_role("region", name="Score")
            expect(score).to_contain_text(re.compile(r"308 of 600 USD.*3 practice days.*You\d.*Par\d"))
            screen.page.wait_for_function(
                "() => document.querySelector('.solo .dr-player')?.player.panes[0].snapshot"
            )
            for key in ("Space", "n", "n", "Shift+ArrowRight", "Enter"):  # pause, and move the first TP
                screen.page.locator(".solo canvas.dr-moving").press(key)
            expect(screen.button("Use the optimiser's places")).to_be_visible()
            screen.button("Try it on new days").click()
            expect(score).to_contain_text(re.compile(r"6 new days.*You\d.*Par\d.*(par wins|A tie)"))
            screen.page.locator(".solo").get_by_role("slider", name="Trucks").press("End")
            expect(score).to_have_text("724 of 600 USD: too much")
            expect(screen.page.locator(".solo .dr-heading")).to_contain_text("3 trucks")
            assert hub.strays == []
