"""Building blocks of a self-contained HTML page. Plain strings are always escaped."""

from __future__ import annotations

import base64
import html
from collections.abc import Iterable, Sequence
from math import isfinite

from carfollow_ros.files.shipped import version

_STYLE = """
body{font:15px/1.45 system-ui,sans-serif;color:#1c1f24;background:#fff;max-width:1150px;
margin:1.5em auto;padding:0 1em;overflow-wrap:anywhere}
h1{font-size:1.6em;margin:0 0 .4em}h2{margin:0 0 .3em}h3{font-size:1em;margin:1em 0 .3em}
section+section,.scroll+section{border-top:1px solid #d5d9df;margin-top:2em;padding-top:1.2em}
img+h2{margin-top:1em}
p{margin:.4em 0}img{max-width:100%;margin-top:.8em}summary{cursor:pointer;margin-top:.6em}
.scroll{overflow-x:auto}table{border-collapse:collapse;margin:.6em 0;overflow-wrap:normal;
font-variant-numeric:tabular-nums}th{font-weight:600;vertical-align:bottom;font-size:.9em}
th,td{padding:.25em .8em;text-align:right;border-bottom:1px solid #e3e6ea}
th:first-child,td:first-child{text-align:left;padding-left:0}
.pass,.fail{padding:.1em .5em;border-radius:4px;font-weight:600;color:#fff;white-space:nowrap}
.pass{background:#1b7a43}.fail{background:#c02827}.note,footer{color:#555c66}
footer{margin-top:2.5em;font-size:.85em}
"""


class Html(str):
    """Text that is already markup."""


def tag(name: str, *children: object, **attributes: str) -> Html:
    """Make an element; write `class` as `class_`."""
    given = ''.join(f' {key.rstrip("_")}="{html.escape(value)}"'
                    for key, value in attributes.items())
    inner = ''.join(c if isinstance(c, Html) else html.escape(str(c)) for c in children)
    return Html(f'<{name}{given}>{inner}</{name}>')


def figure_text(value: object) -> str:
    """Show a number to two decimals, and a dash for one that is missing or infinite."""
    if not isinstance(value, float):
        return '-' if value is None else str(value)
    return f'{round(value, 2) + 0.0:.2f}' if isfinite(value) else '-'


def table(head: Sequence[object], rows: Iterable[Sequence[object]]) -> Html:
    """Make a table."""
    body = (tag('tr', *(tag('td', c if isinstance(c, str) else figure_text(c)) for c in row))
            for row in rows)
    return tag('div', tag('table', tag('tr', *(tag('th', c) for c in head)), *body),
               class_='scroll')


def details(summary: str, *children: object) -> Html:
    """Make a part that opens on a click."""
    return tag('details', tag('summary', summary), *children)


def badge(passed: bool, good: str = 'PASS', bad: str = 'FAIL') -> Html:
    """Make a green or red verdict."""
    return tag('span', good if passed else bad, class_='pass' if passed else 'fail')


def image(png: bytes, description: str) -> Html:
    """Embed a picture."""
    return Html(f'<img alt="{html.escape(description)}" '
                f'src="data:image/png;base64,{base64.b64encode(png).decode()}">')


def page(title: str, *body: object) -> bytes:
    """Make the whole document."""
    footer = tag('footer', f'Made by carfollow_ros {version()}, which is not safety-certified. '
                 'The control law follows W. B. Qin, "A Nonlinear Car-following Controller Design '
                 'Inspired By Human-driving Behaviors to Increase Comfort and Enhance Safety".')
    return ('<!doctype html><html lang="en"><head><meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width,initial-scale=1">'
            f'{tag("title", title)}<style>{_STYLE}</style></head>'
            f'{tag("body", *body, footer)}</html>\n').encode(errors='replace')
