import io
import subprocess
import sys

import matplotlib as mpl
import pytest
from PIL import Image, ImageColor

from drmtp_abm.view.figure import new_figure
from drmtp_abm.view.theme import DARK

CELL = """
import sys
from IPython.core.interactiveshell import InteractiveShell
from drmtp_abm.view.figure import new_figure
figure = new_figure()
figure.subplots().plot([1, 2])
formats, _ = InteractiveShell().display_formatter.format(figure)
print("image/png" in formats, "matplotlib.pyplot" in sys.modules)
"""


@pytest.mark.slow
def test_a_notebook_shows_a_figure_without_pyplot(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    shown = subprocess.run([sys.executable, "-c", CELL], capture_output=True, text=True, check=True)
    assert shown.stdout.split() == ["True", "False"]


@pytest.mark.parametrize("kind", ["png", "svg", "pdf"])
def test_text_is_never_a_formula(kind):
    name = r"$\no such$ formula"  # Matplotlib would refuse it
    figure = new_figure()
    figure.suptitle(name)
    ax = figure.subplots()
    ax.bar(["a", name], [1, 1000], label=name)
    ax.set(title=name, xlabel=name, yscale="log")
    ax.legend()
    figure.savefig(io.BytesIO(), format=kind)
    assert not any(label.get_parse_math() for label in ax.get_xticklabels())
    assert all(label.get_parse_math() for label in ax.get_yticklabels())  # the powers of ten


def test_a_dark_figure_leaves_the_global_style_alone():
    before = mpl.rcParams.copy()
    figure = new_figure(3, 2, dark=True)
    title = figure.subplots().set_title("Night")
    picture = Image.open(io.BytesIO(figure._repr_png_()[0])).convert("RGB")
    assert picture.getpixel((0, 0)) == ImageColor.getrgb(DARK["page"])
    assert title.get_color() == DARK["ink"]
    assert dict.items(mpl.rcParams) == dict.items(before)
