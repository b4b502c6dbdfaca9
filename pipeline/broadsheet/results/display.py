"""HTML for notebooks. Every value is escaped, and every image is inline."""

import base64
import io
from collections.abc import Iterable, Mapping
from html import escape

from PIL import Image

_TALLEST = 810  # pixels; a longer picture scrolls


def jpeg(image: Image.Image, quality: int = 75) -> bytes:
    stream = io.BytesIO()
    image.save(stream, "JPEG", quality=quality, optimize=True)
    return stream.getvalue()


def figure(image: Image.Image, caption: str) -> str:
    data = base64.b64encode(jpeg(image)).decode()
    return (
        f'<figure style="margin:6px;width:{max(image.width, 160)}px;max-width:100%">'
        f'<div style="max-height:{_TALLEST}px;overflow-y:auto">'
        f'<img src="data:image/jpeg;base64,{data}" alt="{escape(caption)}"></div>'
        f'<figcaption style="font-size:11px;overflow-wrap:anywhere">{escape(caption)}</figcaption></figure>'
    )


def side_by_side(parts: Iterable[str]) -> str:
    return f'<div style="display:flex;flex-wrap:wrap;align-items:flex-start">{"".join(parts)}</div>'


def facts(rows: Mapping[str, object]) -> str:
    shown = {
        name: f"{value:.3g}" if isinstance(value, float) else str(value)
        for name, value in rows.items()
        if value is not None
    }
    cells = (
        f'<tr><th>{escape(name)}</th><td style="text-align:left">{escape(text)}</td></tr>'
        for name, text in shown.items()
    )
    return f"<table>{''.join(cells)}</table>"


def note(text: str) -> str:
    return f"<p>{escape(text)}</p>"


def prose(text: str) -> str:
    paragraphs = "".join(f'<p dir="auto">{escape(one)}</p>' for one in text.split("\n\n") if one)
    return column(paragraphs)


def column(html: str) -> str:
    """Jupyter would take dollar signs in it for mathematics."""
    style = "flex:1 1 18em;max-width:40em;margin:6px"
    return f'<div class="tex2jax_ignore mathjax_ignore" style="{style}">{html}</div>'


def marked(text: str, marks: Iterable[tuple[int, int]]) -> str:
    """`marks` are (start, end) in `text`."""
    parts, done = [], 0
    for start, end in sorted(marks):
        start = max(start, done)
        parts += [escape(text[done:start]), f"<mark>{escape(text[start:end])}</mark>"]
        done = max(end, done)
    return "".join(parts) + escape(text[done:])
