"""Every control of every explorer, driven through its real widget."""

import importlib
import io
import pkgutil

import matplotlib as mpl
import numpy as np
import pytest
from PIL import Image

import tsedu as ts
import tsedu.explore
from tsedu.explore import Canvas, Choice, Explorer, Slider, explorer
from tsedu.explore.engine import LiveExplorer
from tsedu.plots.style import STYLE

MODULES = [module.name for module in pkgutil.iter_modules(tsedu.explore.__path__) if module.name.startswith("lecture")]
EXPLORERS = {
    f"{module}.{name}": found
    for module in MODULES
    for name, found in vars(importlib.import_module(f"tsedu.explore.{module}")).items()
    if isinstance(found, Explorer)
}


def live(source, **settings):
    session = LiveExplorer(source, source._settings(settings))
    session.output.update = lambda picture: None
    return session


def assert_sound(session):
    picture = session.picture
    assert picture.caption and "failed with" not in picture.caption, (session.settings, picture.caption)
    assert not {"nan", "inf"} & set(picture.caption.replace(",", " ").replace(".", " ").split()), picture.caption
    if picture.png is None:
        assert picture.caption.startswith("Nothing to draw at this setting. ")
        return
    for ax in session.canvas.figure.axes:
        assert ax.has_data() or ax.texts, session.settings
        assert not ax.axison or (ax.get_xlabel() and ax.get_ylabel()), session.settings


@pytest.mark.parametrize("name", EXPLORERS)
def test_every_control_reaches_both_ends_and_changes_the_picture(name):
    source = EXPLORERS[name]
    session = live(source)
    assert source.__doc__ and session.picture.png
    assert_sound(session)
    for key, control in source.controls.items():
        seen = {session.picture}
        for value in control.extremes:
            session.widgets[key].value = value
            assert session.settings[key] == value
            assert_sound(session)
            seen.add(session.picture)
        assert len(seen) > 1, f"{key} changes nothing"
        session.widgets[key].value = control.value
    for preset, settings in source.presets.items():
        session.widgets["example"].value = preset
        assert all(session.widgets[key].value == value for key, value in settings.items())
        assert_sound(session)
    for end in (0, -1):  # all the controls at once
        session.change({key: control.extremes[end] for key, control in source.controls.items()})
        assert_sound(session)


@pytest.mark.parametrize("name", [name for name, found in EXPLORERS.items() if "seed" in found._parameters])
def test_new_sample_draws_another_picture(name):
    session = live(EXPLORERS[name])
    before = session.picture
    session.widgets["seed"].click()
    assert_sound(session)
    assert session.picture != before


@explorer(slope=Slider(-1.0, 1.0, 0.5), label=Choice(["a", "<b>"]))
def line(canvas, slope, label):
    if slope == 0:
        raise ts.InputError("A flat line is dull.")
    (ax,) = canvas.panels()
    ax.plot([0, 1], [0, 1 / (1 + slope)], label=label)
    ax.set(ylim=(0, 2), xlabel=label)
    return label


def pixels(picture):
    return np.asarray(Image.open(io.BytesIO(picture.png)))


@pytest.mark.parametrize("change", [{"slope": 0.9}, {"label": "<b>"}])
def test_a_redraw_equals_a_fresh_drawing(change):
    canvas = Canvas()
    line.render(canvas)
    assert (pixels(line.render(canvas, **change)) == pixels(line.render(**change))).all()


@explorer(top=Slider(1.0, 1e9, 1.0), lines=Choice([1, 12]))
def pair(canvas, top, lines):
    still, moving = canvas.panels("AB")
    for number in range(lines):
        still.plot([0, 1], label=f"line {number}")
    still.set(ylim=(0, 1), title="A title so long that it runs on into the margin of the next panel")
    moving.set(ylim=(0, top), title="Moving")


@pytest.mark.parametrize(("change", "drawn"), [({}, []), ({"top": 1e9}, [1]), ({"lines": 12}, [0, 1])])
def test_only_the_panels_that_changed_are_drawn_again(change, drawn, monkeypatch):
    canvas, calls = Canvas(), []
    pair.render(canvas)
    for number, ax in enumerate(canvas.figure.axes):
        monkeypatch.setattr(ax.patch, "draw", lambda r, n=number, draw=ax.patch.draw: (calls.append(n), draw(r)))
    assert (pixels(pair.render(canvas, **change)) == pixels(pair.render(**change))).all()
    assert calls == drawn


def test_the_picture_is_the_one_that_matplotlib_draws_in_one_pass():
    canvas = Canvas()
    layered = pixels(pair.render(canvas, top=1e9))
    with mpl.rc_context(STYLE):
        canvas.figure.canvas.draw()
    difference = np.abs(layered.astype(int) - np.asarray(canvas.figure.canvas.buffer_rgba())[:, :, :3]).max(axis=2)
    assert (difference > 4).mean() < 1e-4  # only where the data cross a spine


def test_an_impossible_setting_is_explained_and_a_bug_is_shown():
    session = live(line)
    session.widgets["slope"].value = 0.0
    assert session.picture.caption.endswith("A flat line is dull.")
    session.widgets["slope"].value = -1.0
    assert "ZeroDivisionError" in session.picture.caption


def test_a_caption_stays_text():
    assert "<b>" not in line.render(label="<b>")._repr_mimebundle_()["text/html"]


def test_a_misspelt_setting_gets_a_suggestion():
    with pytest.raises(ts.InputError, match="Did you mean 'slope'"):
        line.show(slop=1)
