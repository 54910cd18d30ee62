"""The few SVG shapes that the charts need. All text is escaped here."""

import math
from collections.abc import Iterable
from html import escape

from app.engine.faults import printable

WIDTH = 860
INK, MUTED, GRID = "#1b2733", "#5b6875", "#e3e8ed"
# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7a5c3e", "#999999")


def element(tag: str, content: str = "", **attributes: float | str) -> str:
    """`content` is markup. Use `text` or `tip` for words."""
    pairs = "".join(
        f' {name.replace("_", "-")}="{escape(value) if isinstance(value, str) else round(value, 1)}"'
        for name, value in attributes.items()
    )
    return f"<{tag}{pairs}>{content}</{tag}>"


def text(x: float, y: float, words: str, anchor: str = "start", **style: float | str) -> str:
    return element("text", escape(printable(words)), x=x, y=y, text_anchor=anchor, **{"fill": MUTED} | style)


def tip(words: str) -> str:
    return element("title", escape(printable(words)))


def line(points: Iterable[tuple[float, float]], stroke: str, **style: float | str) -> str:
    path = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    return element("polyline", "", points=path, fill="none", stroke=stroke, **style)


def shortened(words: str, most: int) -> str:
    return words if len(words) <= most else words[: most - 1] + "…"


def ticks(low: float, high: float) -> list[float]:
    """Round values that enclose the range."""
    if high - low < 1:
        low, high = max(0, low - 1), high + 1
    rough = (high - low) / 6
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    return [step * n for n in range(math.floor(low / step), math.ceil(high / step) + 1)]


def number(value: float) -> str:
    return f"{value:,.1f}".removesuffix(".0")


def document(title: str, subtitle: str, height: int, shapes: Iterable[str]) -> bytes:
    parts = [
        tip(f"{title}: {subtitle}"),
        element("rect", width=WIDTH, height=height, fill="#fff"),
        text(24, 34, shortened(title, 64), fill=INK, font_size=18, font_weight=600),
        text(24, 56, subtitle),
        *shapes,
    ]
    picture = element(
        "svg",
        "\n".join(["", *parts, ""]),
        xmlns="http://www.w3.org/2000/svg",
        width=WIDTH,
        height=height,
        viewBox=f"0 0 {WIDTH} {height}",
        font_family="system-ui, sans-serif",
        font_size=13,
        role="img",
    )
    return (picture + "\n").encode()
