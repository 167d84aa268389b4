"""One run's map in a video, drawn as js/painter.js draws it in a browser."""

from __future__ import annotations

from math import cos, pi, sin

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image, ImageDraw

from ...units import Floats
from ..figure import new_figure
from ..maps import View, draw_ground
from . import symbols
from .motion import Motion, Pose
from .symbols import COLOURS, stamp

TRAIL_MIN = 2.5
RIPPLE_MIN = 1.5
CROWD = 40  # with more vehicles than this they are drawn smaller, and without trails
MANY_CUSTOMERS = 1500  # in all; going by those who wait would make the worse side of a race look lighter
DOT_GAP = 9
TRAIL = COLOURS["stages"]["dc"]


class MovingMap:
    """`zoom` is the pixels to a unit of the design, which is 960 units wide."""

    def __init__(self, motion: Motion, view: View, pixels: tuple[int, int], zoom: float) -> None:
        self.motion, self.view, self.pixels, self.size = motion, view, pixels, 0.8 * zoom
        self.spots = self._on_screen(motion.places)
        self.crowded = len(motion.cast.looks) > CROWD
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
        self._vehicles(picture, poses, moving=False)
        size = self.size * (0.8 if len(self.motion.layout.tp_places) >= 12 else 1)
        for hub, count in enumerate(self.motion.queues(minute)):
            x, y = self.spots[self.motion.layout.depot + hub]
            symbols.draw_queue(picture, count, x, y - (12 if hub else 15) * size, size)
            stamp(picture, symbols.hub(hub, size), x, y)
        self._vehicles(picture, poses, moving=True)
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
                track = self._on_screen(self.motion.along(pose.leg, minute - np.linspace(0, TRAIL_MIN, 12)))
                pen.line(track.round().ravel().tolist(), TRAIL, round(2.5 * self.size))
                continue
            end = self.motion.record.legs["end_min"][pose.leg]
            way = self._on_screen(self.motion.along(pose.leg, np.linspace(end, minute, 40)))
            gone = np.append(0, np.hypot(*np.diff(way, axis=0).T).cumsum())
            dot = symbols.dot(1.2, COLOURS["drone"], None, self.size)
            for at in np.arange(0, gone[-1], DOT_GAP * self.size):  # from the goal, so that they stand still
                stamp(picture, dot, *(np.interp(at, gone, axis) for axis in way.T))

    def _customers(self, picture: Image.Image, minute: float) -> None:
        """A dot for each who waits, and a ring that spreads from each delivery."""
        customers, waits = self.motion.waiting(minute)
        size = self.size * (0.65 if self.motion.layout.depot > MANY_CUSTOMERS else 1)
        for spot, wait in zip(self.spots[customers].tolist(), waits.tolist(), strict=True):
            stamp(picture, symbols.customer(wait, size), *spot)
        packages = self.motion.record.packages
        ages = (minute - packages["delivered_min"]) / RIPPLE_MIN
        for row in np.flatnonzero((ages >= 0) & (ages < 1)):
            age = round(ages[row], 1)
            ring = symbols.dot(5 + 12 * age, None, f"{COLOURS['done']}{round(200 * (1 - age)):02x}", size)
            stamp(picture, ring, *self.spots[packages["customer"][row]])

    def _vehicles(self, picture: Image.Image, poses: list[Pose], *, moving: bool) -> None:
        size, trucks = self.size * (0.72 if self.crowded else 1), self.motion.cast.on_road
        for number, pose in enumerate(poses):
            carrier = number if pose.rides is None else pose.rides
            if (poses[carrier].leg is not None) != moving:
                continue
            x, y = self._vehicle_spot(carrier, poses[carrier])
            look = self.motion.cast.looks[number]
            if pose.rides is None:
                stamp(picture, symbols.vehicle(look, pose.heading, pose.load, size), x, y)
                if pose.doing and not self.crowded:
                    stamp(picture, symbols.label(pose.doing[:24], 11 * size, 2), x, y + 19 * size)
            else:
                seat = number // trucks - 2
                rider = symbols.vehicle(look, None, 0, 0.55 * size)
                stamp(picture, rider, x + 8 * size * seat, y - 15 * size)

    def _vehicle_spot(self, number: int, pose: Pose) -> Floats:
        """Near a hub a vehicle eases aside into a bay of its own, so that none hides the hub or another."""
        spot = self._on_screen(pose.xy)
        hubs = [self.spots[end] for end in pose.ends if end >= self.motion.layout.depot]
        nearness = max([0, *(1 - np.hypot(*spot - hub) / (45 * self.size) for hub in hubs)])
        bay = pi * (-0.1 + 1.2 * ((0.5 + number * 0.618) % 1))  # the queue is above the hub
        return spot + self.size * nearness * np.array([32 * cos(bay), 26 * sin(bay)])
