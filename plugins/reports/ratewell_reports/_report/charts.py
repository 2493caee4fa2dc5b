"""Charts as inline SVG. Amounts become floats here, and only to size the bars."""

import functools
from typing import Any

import pygal  # type: ignore[import-untyped]
from markupsafe import Markup
from pygal.etree import etree  # type: ignore[import-untyped]
from pygal.style import Style  # type: ignore[import-untyped]

from ratewell_reports._report.document import Bars
from ratewell_reports._report.words import capitalised

_WIDTH = 760
_UPRIGHT_HEIGHT = 240
_FRAME_HEIGHT = 50
_BAR_HEIGHT = 12
_GAP = 9
_MOST_LEVEL_LABELS = 12
_LONGEST_LABEL = 40
_FONT = "Helvetica, Arial, sans-serif"
_LIGHT, _DARK = "#9db7cc", "#14507d"  # told apart in black and white too


def svg(bars: Bars, currency: str) -> Markup:
    """Draw bars in the order given: from the top down, or from the left if they are upright."""
    labels = [_label(label) for label in bars.labels[: bars.most]]
    if bars.upright:
        kind, height, order = pygal.Bar, _UPRIGHT_HEIGHT, 1
    else:
        kind = pygal.HorizontalStackedBar if bars.stacked else pygal.HorizontalBar
        height = _FRAME_HEIGHT + len(labels) * (_BAR_HEIGHT * bars.bars_each + _GAP)
        order = -1  # pygal draws these from the bottom up
    chart = kind(
        width=_WIDTH,
        height=height,
        margin=8,
        margin_right=8 if bars.upright else 40,
        style=_style((_LIGHT, _DARK)[-len(bars.series) :]),
        js=[],
        show_legend=False,
        truncate_label=-1,
        x_label_rotation=-60 if bars.upright and len(labels) > _MOST_LEVEL_LABELS else 0,
        max_scale=8,
        min_scale=3,
        order_min=0,
        value_formatter=functools.partial(_on_the_axis, currency=currency if bars.money else ""),
    )
    chart.x_labels = labels[::order]
    for name, values in bars.series.items():
        chart.add(name, [float(value) for value in values[: bars.most]][::order])
    root = chart.render_tree()
    _make_static(root, bars.title)
    # The serialiser has escaped every label.
    return Markup(etree.tostring(root, encoding="unicode"))


def _style(colours: tuple[str, ...]) -> Any:
    return Style(
        background="transparent",
        plot_background="transparent",
        foreground="#333",
        foreground_strong="#333",
        foreground_subtle="#ccc",
        guide_stroke_color="#ccc",
        major_guide_stroke_color="#ccc",
        guide_stroke_dasharray="0",
        major_guide_stroke_dasharray="0",
        opacity="1",
        opacity_hover="1",
        colors=colours,
        font_family=_FONT,
        label_font_size=12,
        major_label_font_size=12,
    )


def _make_static(root: Any, title: str) -> None:
    """Drop the script, and the comments and coordinates that serve it."""
    for parent in list(root.iter()):
        for child in list(parent):
            if not isinstance(child.tag, str) or child.tag in ("script", "desc", "title"):
                parent.remove(child)
    root.set("role", "img")
    root.set("aria-label", title)


def _label(text: str) -> str:
    text = "".join(letter if letter.isprintable() else " " for letter in capitalised(text))
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"


def _on_the_axis(value: float, currency: str) -> str:
    size = abs(value)
    sign = "-" if value < 0 else ""
    if currency and size >= 1e6:
        return f"{sign}{currency}{size / 1e6:,g}M"
    return f"{sign}{currency}{size:,.0f}"
