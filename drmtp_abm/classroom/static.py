"""The pages, scripts and styles that a class serves. They are read once, so no request names a path."""

from __future__ import annotations

from pathlib import Path

from ..view import theme
from ..view.player import JS, STYLE

PAGES = Path(__file__).with_name("pages")
FOR_ANYONE = ("door.js", "ask.js", "class.css")


def static_files() -> dict[str, str]:
    """By name. The player's scripts are served beside ours, which import them."""
    paths = [*JS.glob("*.js"), *PAGES.glob("*.js"), *PAGES.glob("*.css")]
    files = {path.name: path.read_text(encoding="utf-8") for path in paths}
    colours = f":root {{ {theme.css_variables(theme.LIGHT)} }}"
    colours += f"\n@media (prefers-color-scheme: dark) {{ :root {{ {theme.css_variables(theme.DARK)} }} }}\n"
    return files | {"player.css": STYLE, "class.css": colours + files["class.css"]}


def page(name: str) -> str:
    return (PAGES / f"{name}.html").read_text(encoding="utf-8")
