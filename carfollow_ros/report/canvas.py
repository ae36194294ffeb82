"""What all plots share: size, thinning of long series, and the PNG."""

from __future__ import annotations

import io
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.transforms import ScaledTranslation

BLUE, RED, GREEN, ORANGE, GREY, BLACK = (
    '#0b63b6', '#d1302f', '#1b8a4b', '#e08a00', '#858b94', '#1c1f24')
PURPLE = '#7b3fb5'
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


def widen(axes: Any, span: float) -> None:
    """Give a flat panel at least this span, so that noise does not pass for motion."""
    low, high = axes.get_ylim()
    if high - low < span:
        axes.set_ylim((low + high - span) / 2, (low + high + span) / 2)


def span_time(axes: Any, time: np.ndarray) -> None:
    """Let a panel begin with the drive, and end just after it."""
    if time[-1] > time[0]:
        axes.set_xlim(time[0], time[-1] + 0.01 * (time[-1] - time[0]))


def key_below(axes: Any, title: str, bars: list[Any]) -> None:
    """Name some bars under a panel's time axis. Their labels begin with an underscore."""
    if not bars:
        axes.set_xlabel('Time, s')
        return
    handles = [Patch(color='none'), *(Patch(color=bar.get_facecolor()[0]) for bar in bars)]
    labels = [f'{title}:', *(bar.get_label()[1:] for bar in bars)]
    below = axes.transAxes + ScaledTranslation(0, -0.27, axes.figure.dpi_scale_trans)  # inches
    axes.figure.legend(handles, labels, loc='upper right', bbox_to_anchor=(1, 0),
                       bbox_transform=below, ncol=len(labels), frameon=False, fontsize=8.5,
                       borderaxespad=0.0, columnspacing=0.8, handlelength=1.0, handletextpad=0.4)


def png(figure: Figure) -> bytes:
    """Render a figure."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format='png')
    return buffer.getvalue()
