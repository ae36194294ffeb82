"""What all plots share: size, thinning of long series, and the PNG."""

from __future__ import annotations

import io
from typing import Any

import numpy as np
from matplotlib.figure import Figure

BLUE, RED, GREEN, ORANGE, GREY, BLACK = (
    '#0b63b6', '#d1302f', '#1b8a4b', '#e08a00', '#858b94', '#1c1f24')
_BUCKETS = 1500  # more than a plot is pixels wide


def new_figure(width: float, height: float, arrange: bool = True) -> Figure:
    """Make a figure (inches) that needs no display. Arranging it doubles the time to draw it."""
    return Figure(figsize=(width, height), dpi=110, constrained_layout=arrange)


def plain(text: str, most: int = 200) -> str:
    """Keep a user's text short, on one line, and out of matplotlib's formula parser."""
    text = ' '.join(text.split())
    return (text if len(text) <= most else text[:most - 1] + '…').replace('$', r'\$')


def thin(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Keep the lowest and highest point of each bucket, so that no peak is lost."""
    y = np.where(np.isfinite(y), y, np.nan)
    size = -(-len(y) // _BUCKETS)
    if size <= 2:
        return x, y
    rows = np.append(y, np.full(-len(y) % size, np.nan)).reshape(-1, size)
    missing = np.isnan(rows)
    low = np.where(missing, np.inf, rows).argmin(axis=1)
    high = np.where(missing, -np.inf, rows).argmax(axis=1)
    keep = np.unique((np.stack([low, high]) + np.arange(len(rows)) * size).ravel())
    return x[keep], y[keep]


def line(axes: Any, x: np.ndarray, y: np.ndarray, label: str | None, color: Any,
         style: str = '-', width: float = 1.4, **options: Any) -> None:
    """Draw a series, unless it has no value at all."""
    if np.isfinite(y).any():
        axes.plot(*thin(x, y), style, color=color, label=label, linewidth=width, **options)


def finish(axes: Any, label: str, *twins: Any, columns: int = 4) -> None:
    """Give a panel its axis label, a grid, and one legend above it."""
    axes.set_ylabel(label)
    axes.grid(alpha=0.25)
    entries = {name: handle for panel in (axes, *twins)
               for handle, name in zip(*panel.get_legend_handles_labels())}
    if entries:
        axes.legend(entries.values(), entries, loc='lower left', bbox_to_anchor=(0, 1),
                    ncol=columns, frameon=False, fontsize=8.5, borderaxespad=0.1,
                    columnspacing=1.2, handlelength=1.8)


def png(figure: Figure) -> bytes:
    """Render a figure."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format='png')
    return buffer.getvalue()
