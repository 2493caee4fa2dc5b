"""Charts as inline SVG. Amounts become floats here, and only to size the bars."""

from typing import Any

import pygal  # type: ignore[import-untyped]
from markupsafe import Markup
from pygal.etree import etree  # type: ignore[import-untyped]
from pygal.style import Style  # type: ignore[import-untyped]

from ratewell_reports._report.document import Bars
from ratewell_reports._report.words import capitalised

_WIDTH, _FRAME_HEIGHT, _BAR_HEIGHT, _GAP = 760, 50, 12, 9
_LONGEST_LABEL = 40
_FONT = "Helvetica, Arial, sans-serif"
_LIGHT, _DARK = "#9db7cc", "#14507d"  # told apart in black and white too


def svg(bars: Bars) -> Markup:
    """Bars that run across, top to bottom in the order given."""
    labels = [_label(each) for each in bars.labels[: bars.most]]
    colours = (_LIGHT, _DARK)[-len(bars.series) :]
    chart = (pygal.HorizontalStackedBar if bars.stacked else pygal.HorizontalBar)(
        width=_WIDTH,
        height=_FRAME_HEIGHT + len(labels) * (_BAR_HEIGHT * bars.bars_each + _GAP),
        margin=8,
        margin_right=40,
        style=_style(colours),
        js=[],
        show_legend=False,
        truncate_label=-1,
        max_scale=8,
        min_scale=3,
        order_min=0,
        value_formatter=_in_dollars if bars.money else "{:,.0f}".format,
    )
    chart.x_labels = labels[::-1]
    for name, values in bars.series.items():
        chart.add(name, [float(each) for each in values[: bars.most]][::-1])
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
    text = "".join(each if each.isprintable() else " " for each in capitalised(text))
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"


def _in_dollars(value: float) -> str:
    size, sign = abs(value), "-" if value < 0 else ""
    return f"{sign}${size / 1e6:,g}M" if size >= 1e6 else f"{sign}${size:,.0f}"
