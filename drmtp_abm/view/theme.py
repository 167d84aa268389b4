"""The colours of every map, chart and video. All stay apart under the common kinds of colour blindness."""

from typing import Any

# A waiting customer's colour runs through `wait`, reaching each at these minutes.
WAIT_STOPS_MIN = (0, 45, 90, 150)

LIGHT: dict[str, Any] = {
    "page": "#ffffff",
    "land": "#f3f2ee",
    "water": "#b9d9ee",
    "ink": "#1c2530",
    "muted": "#5d6875",
    "rule": "#dfe2e6",
    "roads": ["#b6b4ac", "#c0beb7", "#c8c6bf", "#d2d0c9"],  # by rank, motorways first
    "truck": "#1c2530",
    "drone": "#0b63c5",
    "own": ["#7b2fbe", "#00706b", "#a3470a"],  # kinds of vehicle that a user's system adds
    "cargo": "#d9b38c",
    "rim": "#6b5b45",  # around a waiting customer
    "done": "#00805f",  # deliveries, and whatever is selected
    "meet": "#a1268f",  # where a drone and a truck meet
    "alarm": "#b3261e",
    "wait": ["#f7dc6f", "#f59e2e", "#d7301f", "#5c0a36"],
    "zones": ["#0077bb", "#009988", "#aa3377", "#8a7a12", "#5a4fb0", "#33aadd", "#117733", "#777777"],
    "series": ["#d55e00", "#0b63c5", "#009e73", "#aa3377", "#8a7a12"],  # sides of a race, lines of a chart
    "stages": {"dc": "#8c96a3", "air": "#0b63c5", "tp": "#e69f00", "truck": "#1c2530"},
}

DARK: dict[str, Any] = {
    "page": "#11161d",
    "land": "#181f28",
    "water": "#15344d",
    "ink": "#e9edf2",
    "muted": "#9aa6b4",
    "rule": "#2b3541",
    "roads": ["#536070", "#46525f", "#3c4754", "#333e4a"],
    "truck": "#e9edf2",
    "drone": "#62b4ff",
    "own": ["#c9a0ff", "#5fd6cf", "#ffab70"],
    "cargo": "#a87c4f",
    "rim": "#11161d",
    "done": "#4fe0b5",
    "meet": "#f29be4",
    "alarm": "#ffb4ab",
    "wait": ["#8f8a55", "#f0b03c", "#ff6a3d", "#ff4fa3"],
    "zones": ["#5ab0f0", "#3fc7b0", "#e084bd", "#cfc05a", "#a39bf2", "#8fdcf7", "#6cc47f", "#b0b0b0"],
    "series": ["#ff9552", "#62b4ff", "#3fc7a0", "#e084bd", "#cfc05a"],
    "stages": {"dc": "#75808e", "air": "#62b4ff", "tp": "#f0b03c", "truck": "#e9edf2"},
}

MARKERS = "osD^vP"  # Matplotlib's, for the lines of a chart
CREDIT = "© OpenStreetMap contributors"


def css_variables(colours: dict[str, Any]) -> str:
    """The single colours, as in "--page: #ffffff; --land: #f3f2ee;"."""
    return " ".join(f"--{name}: {value};" for name, value in colours.items() if isinstance(value, str))
