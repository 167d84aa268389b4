"""What players are told of the keys that they may change."""

from __future__ import annotations

from typing import Any

from .challenge import Challenge

FLEET = {"trucks": "Trucks", "drones": "Drones", "tps": "TPs"}
WAITING = {"never": "It leaves at once.", "min_load": "It waits a while for a fuller load."}
POLICIES = {
    "truck_loading": {
        "all": "A truck takes all that waits.",
        "sector": "A truck takes the packages for one direction.",
    },
    "truck_waiting": WAITING,
    "truck_dispatch": {
        "oldest": "A free truck goes to the TP that called first.",
        "per_minute": "A free truck goes where it gets most packages a minute.",
        "nearby": "A free truck prefers a TP that is near.",
        "teamwork": "A free truck goes where no other will soon be.",
    },
    "truck_choice": {
        "closest": "A TP calls the closest idle truck.",
        "longest_idle": "A TP calls the truck that has been idle longest.",
    },
    "drone_loading": {
        "fifo": "A drone flies to the oldest package's TP.",
        "fullest": "A drone flies the largest load.",
        "lookahead": "A drone flies to where a truck will soon be.",
    },
    "drone_waiting": WAITING,
    "routing": {
        "nearest": "A truck always drives to the nearest customer.",
        "shortest": "A truck plans the shortest tour.",
        "earliest": "A truck plans for the earliest deliveries.",
        "homeward": "A truck plans a tour that ends near where it loads.",
    },
}


def label_of(key: str) -> str:
    return FLEET.get(key, key.replace("_", " ").capitalize())


def hint_of(challenge: Challenge, key: str, option: Any) -> str:
    """What a policy does, or what one more vehicle or TP costs."""
    if key not in FLEET:
        return POLICIES.get(key, {}).get(option, "")
    one, two = (challenge.price({key: number}) for number in (1, 2))
    return f"{two - one:,.0f} USD a day each" if two > one else ""
