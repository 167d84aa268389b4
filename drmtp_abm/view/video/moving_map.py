"""One run's map in a video, drawn as js/painter.js draws it in a browser."""

from __future__ import annotations

from bisect import bisect_right

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image, ImageDraw

from ...units import Floats
from ..drawing_rules import RULES, bay, pile_steps
from ..figure import new_figure
from ..looks import Look
from ..maps import View, draw_ground
from . import symbols
from .marks import Mark, draw_events, draw_links
from .motion import Motion, Pose
from .symbols import COLOURS, stamp

DOT_GAP = 9
SHRINK = RULES["shrink"]
TRAIL = COLOURS["stages"]["dc"]


class MovingMap:
    """`zoom` is the pixels to a unit of the design, which is 960 units wide."""

    def __init__(self, motion: Motion, view: View, pixels: tuple[int, int], zoom: float) -> None:
        self.motion, self.view, self.pixels, self.size = motion, view, pixels, 0.8 * zoom
        self.spots = self._on_screen(motion.places)
        self.crowded = len(motion.day["looks"]) > RULES["crowd"]
        dpi = 80 * zoom
        # Half a pixel more, because Matplotlib rounds down.
        figure = new_figure(*(np.add(pixels, 0.5) / dpi), margins=(0, 0, 0, 0))
        figure.set_dpi(dpi)
        draw_ground(figure.add_subplot(), motion.layout, view, COLOURS)
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        self.ground = Image.fromarray(np.asarray(canvas.buffer_rgba())[..., :3])
        self._canvas = self.ground.copy()

    def draw(self, minute: float) -> Image.Image:
        """The picture is good until the next call."""
        picture, poses = self._canvas, self.motion.poses(minute)
        picture.paste(self.ground)
        if not self.crowded:
            self._trails(picture, poses, minute)
        self._customers(picture, minute)
        spots = [self._vehicle_spot(number, poses) for number in range(len(poses))]
        trucks = self.motion.trucks
        marks = [Mark.of(row, minute, spots, self.spots, trucks) for row in self.motion.marks_at(minute)]
        draw_links(picture, marks, self.size)
        hubs, queues = self.spots[self.motion.layout.depot :], self.motion.queues(minute)
        size = self.size * (SHRINK["manyHubs"] if len(hubs) > RULES["manyHubs"] else 1)
        tops = hubs[:, 1] - size * np.array(
            [RULES["pileAbove"]["tp" if n else "dc"] for n in range(len(hubs))]
        )
        for hub in np.flatnonzero(queues).tolist():
            pile = symbols.pile(bisect_right(pile_steps(), queues[hub]), size)
            stamp(picture, pile, hubs[hub, 0], tops[hub] - pile.height / 2)
            tops[hub] -= pile.height
        self._vehicles(picture, poses, spots)
        draw_events(picture, marks, self.size, self.crowded)
        for hub, (x, y) in enumerate(hubs):  # last, so that nothing hides their names
            if queues[hub]:
                stamp(picture, symbols.tally(queues[hub], size), x, max(tops[hub] - 9 * size, 12 * size))
            stamp(picture, symbols.hub(hub, size), x, y)
        for row, text in enumerate(self.motion.signs(minute)):
            sign = symbols.label(text, 15 * self.size, 2)
            stamp(picture, sign, picture.width - sign.width / 2 - 8 * self.size, (15 + 21 * row) * self.size)
        return picture

    def _on_screen(self, xy: Floats) -> Floats:
        return ((xy - self.view.low) / self.view.size * (1, -1) + (0, 1)) * self.pixels

    def _trails(self, picture: Image.Image, poses: list[Pose], minute: float) -> None:
        """A track behind each truck, and dots from each drone to where it is going."""
        pen = ImageDraw.Draw(picture)
        for pose in poses:
            if pose.leg is None:
                continue
            if pose.is_truck:
                track = self._on_screen(
                    self.motion.along(pose.leg, minute - np.linspace(0, RULES["trailMin"], 12))
                )
                pen.line(track.round().ravel().tolist(), TRAIL, round(2.5 * self.size))
                continue
            end = self.motion.legs["end"][pose.leg]
            way = self._on_screen(self.motion.along(pose.leg, np.linspace(end, minute, 40)))
            gone = np.append(0, np.hypot(*np.diff(way, axis=0).T).cumsum())
            dot = symbols.dot(1.2, COLOURS["drone"], None, self.size)
            at = np.arange(0, gone[-1], DOT_GAP * self.size)  # from the goal, so that they stand still
            for x, y in zip(*(np.interp(at, gone, axis).tolist() for axis in way.T), strict=True):
                stamp(picture, dot, x, y)

    def _customers(self, picture: Image.Image, minute: float) -> None:
        """A dot for each who waits, and a ring that spreads from each delivery."""
        customers, waits = self.motion.waiting(minute)
        size = self.size * (
            SHRINK["manyCustomers"] if self.motion.layout.depot > RULES["manyCustomers"] else 1
        )
        for spot, wait in zip(self.spots[customers].tolist(), waits.tolist(), strict=True):
            stamp(picture, symbols.customer(wait, size), *spot)
        deliveries, (radius, growth) = self.motion.day["deliveries"], RULES["ripple"]
        ages = (minute - deliveries["time"]) / RULES["rippleMin"]
        for row in np.flatnonzero((ages >= 0) & (ages < 1)):
            age = round(ages[row], 1)
            ring = symbols.dot(
                radius + growth * age, None, f"{COLOURS['done']}{round(200 * (1 - age)):02x}", size
            )
            stamp(picture, ring, *self.spots[deliveries["customer"][row]])

    def _vehicles(self, picture: Image.Image, poses: list[Pose], spots: list[Floats]) -> None:
        size = self.size * (SHRINK["crowd"] if self.crowded else 1)
        for pose, look, (x, y) in zip(poses, self.motion.day["looks"], spots, strict=True):
            scale = size if pose.rides is None else SHRINK["rider"] * size
            stamp(picture, symbols.vehicle(Look(**look), pose.heading, pose.load, scale), x, y)
            if pose.doing and not self.crowded:
                label = symbols.label(pose.doing[:24], 12 * size, 2)
                stamp(picture, label, x, y + RULES["below"]["truck"] * size)

    def _vehicle_spot(self, number: int, poses: list[Pose]) -> Floats:
        """Near a hub a vehicle eases aside into its bay, and at a customer a drone hovers."""
        pose, depot = poses[number], self.motion.layout.depot
        if pose.rides is not None:
            seat = number // self.motion.trucks - 2
            return self._vehicle_spot(pose.rides, poses) + self.size * np.multiply(RULES["seat"], (seat, 1))
        spot = self._on_screen(pose.xy)
        near = {
            end: 1 - np.hypot(*spot - self.spots[end]) / (RULES["easing"] * self.size) for end in pose.ends
        }
        aside = max([0, *(near[end] for end in near if end >= depot)])
        above = max([0, *(near[end] for end in near if end < depot and not pose.is_truck)])
        return spot + self.size * (aside * np.array(bay(number)) - (0, RULES["hover"] * above))
