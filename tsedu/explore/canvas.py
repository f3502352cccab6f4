"""A figure that is kept between redraws, so that only what changed is drawn again.

Most of the cost of a matplotlib picture is its frame: ticks, labels and legend. The canvas keeps a bitmap of the
frame and paints the data on top, and draws a panel's frame again only when its limits or labels change.
"""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import offset_copy
from PIL import Image

_WIDTH = 9.8  # inches, at 100 pixels an inch
_LEFT, _RIGHT, _ABOVE, _BELOW, _LEGEND_ROW = 0.92, 0.16, 0.38, 0.56, 0.3  # the room around each panel


class Canvas:
    """What an explorer draws on. Ask for ``panels``, then draw with ordinary matplotlib or ``ts.plot_*(ax=...)``.

    The axes are reused, and only their data are cleared: set labels, scales and ticks the same way on every call.
    Limits that are left unset follow the data, but hold still while the data fit. Labelled lines go in one legend
    under the panels. Numbers that change belong in the caption: a new title or label means a slow, full redraw.
    """

    def __init__(self) -> None:
        with rc_context({"figure.constrained_layout.use": False, "figure.autolayout": False}):
            self.figure = Figure(figsize=(_WIDTH, 3.4), dpi=100)
        self._agg = FigureCanvasAgg(self.figure)
        self._layout: tuple[Any, ...] = ()
        self._axes: list[Axes] = []
        self._held: dict[tuple[Axes, str], tuple[float, float]] = {}
        self._legend: list[str] | None = None
        self._layers: dict[Axes, tuple[list[Any], Image.Image, tuple[int, int]]] = {}  # frame, picture and corner
        self._background: Any = None

    def panels(self, layout: str = "A", *, height: float = 3.4, widths: Sequence[float] | None = None) -> list[Axes]:
        """Empty axes, in alphabetical order. "AB" is side by side; "AA;BC" is one wide panel above two.

        ``height`` is that of the whole picture in inches, and ``widths`` are relative column widths.
        """
        wanted = (layout, height, None if widths is None else tuple(widths))
        if wanted != self._layout:
            self.figure.clear()
            mosaic = self.figure.subplot_mosaic(layout, width_ratios=widths)
            self._layout, self._axes = wanted, [mosaic[name] for name in sorted(mosaic)]
            self._held.clear()
            self._layers.clear()
            for ax in self._axes:  # a title that has a fixed height is not measured against the ticks at every draw
                ax.set_title("", y=1)
                scale = ax.yaxis.get_offset_text()  # so any "1e6" goes above the tick labels, clear of the title
                scale.set(ha="right", transform=offset_copy(scale.get_transform(), self.figure, x=-0.1))
        for ax in self._axes:
            for artist in _contents(ax):
                artist.remove()
            ax.containers.clear()
            ax.set_prop_cycle(None)
            ax.relim()
            ax.set(title="", xlabel="", ylabel="", autoscale_on=True)
        return list(self._axes)

    def png(self) -> bytes:
        """The picture as it now stands."""
        legend: dict[str, Artist] = {}
        for ax in self._axes:
            self._hold_limits(ax)
            if (own := ax.get_legend()) is not None:
                own.remove()
            handles, labels = ax.get_legend_handles_labels()
            for handle, label in zip(handles, labels, strict=True):
                legend.setdefault(label, handle)
        frames = {ax: _frame_of(ax) for ax in self._axes}
        if list(legend) != self._legend or frames != {ax: layer[0] for ax, layer in self._layers.items()}:
            self._arrange(legend)
            self._draw_background(frames)
            self._legend = list(legend)
        self._agg.restore_region(self._background)
        for ax in self._axes:
            for artist in sorted(_contents(ax), key=Artist.get_zorder):
                ax.draw_artist(artist)
        file = io.BytesIO()
        Image.fromarray(np.asarray(self._agg.buffer_rgba())).convert("RGB").save(file, "png", compress_level=1)
        return file.getvalue()

    def _hold_limits(self, ax: Axes) -> None:
        """Keep automatic limits while the data fit inside them and fill at least half."""
        for name, axis in (("x", ax.xaxis), ("y", ax.yaxis)):
            if getattr(ax, f"get_autoscale{name}_on")() and axis.get_scale() == "linear":
                low, high = getattr(ax, f"get_{name}lim")()
                held = self._held.get((ax, name))
                slack = 0.04 * (high - low)  # the automatic margin, which the data may use
                fits = held is not None and held[0] <= low + slack and high - slack <= held[1]
                if held is None or not fits or high - low < (0.5 if name == "y" else 0.9) * (held[1] - held[0]):
                    spare = 0.08 * (high - low) if name == "y" else 0.0
                    held = self._held[ax, name] = (low - spare * (low != 0), high + spare)
                ax.set(**{f"{name}lim": held})

    def _arrange(self, legend: dict[str, Artist]) -> None:
        """Place the panels with fixed margins, so that they never jump, and the legend under them."""
        for old in list(self.figure.legends):
            old.remove()
        columns = max(1, min(len(legend), 118 // (9 + max(map(len, legend), default=0))))
        footer = _LEGEND_ROW * -(-len(legend) // columns)
        height = self._layout[1] + footer
        if height != self.figure.get_figheight():
            self._layers.clear()
        self.figure.set_size_inches(_WIDTH, height)
        self.figure.subplots_adjust(left=0, right=1, top=1, bottom=footer / height, wspace=0, hspace=0)
        for ax in self._axes:
            x, y, wide, high = ax.get_subplotspec().get_position(self.figure).bounds  # type: ignore[union-attr]
            inner = (wide - (_LEFT + _RIGHT) / _WIDTH, high - (_ABOVE + _BELOW) / height)
            ax.set_position((x + _LEFT / _WIDTH, y + _BELOW / height, *inner))
        if legend:
            self.figure.legend(legend.values(), legend.keys(), loc="lower center", ncols=columns, borderaxespad=0.1)

    def _draw_background(self, frames: dict[Axes, list[Any]]) -> None:
        """Keep a bitmap of all but the data. Each panel is a clear sheet of its own, drawn again only if it changed."""
        renderer = self._agg.get_renderer()
        for ax, frame in frames.items():
            if ax in self._layers and frame == self._layers[ax][0]:
                continue
            renderer.clear()
            with _hidden(_contents(ax)):
                ax.draw(renderer)
            sheet = Image.fromarray(np.asarray(renderer.buffer_rgba()))
            box = sheet.getbbox() or (0, 0, 1, 1)
            self._layers[ax] = frame, sheet.crop(box), box[:2]
        with _hidden(self._axes):
            self._agg.draw()
        pixels = np.asarray(self._agg.buffer_rgba())
        whole = Image.fromarray(pixels).copy()
        for _, sheet, corner in self._layers.values():
            whole.alpha_composite(sheet, corner)
        pixels[:] = whole
        self._background = self._agg.copy_from_bbox(self.figure.bbox)


@contextmanager
def _hidden(artists: Sequence[Artist]) -> Iterator[None]:
    shown = [artist for artist in artists if artist.get_visible()]
    for artist in shown:
        artist.set_visible(False)
    try:
        yield
    finally:
        for artist in shown:
            artist.set_visible(True)


def _contents(ax: Axes) -> list[Artist]:
    return [*ax.images, *ax.collections, *ax.patches, *ax.lines, *ax.texts, *ax.artists]


def _frame_of(ax: Axes) -> list[Any]:
    """Everything about a panel that shows in the background bitmap."""
    frame: list[Any] = [ax.get_xlim(), ax.get_ylim(), ax.get_title("left"), ax.get_title(), ax.axison, ax.get_aspect()]
    for axis in (ax.xaxis, ax.yaxis):
        ticks = list(axis.get_majorticklocs())
        frame += [axis.get_label_text(), axis.get_scale(), ticks, axis.get_major_formatter().format_ticks(ticks)]
    return frame
