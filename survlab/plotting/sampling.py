"""The histogram of an estimator over many samples."""

from typing import Any

import numpy as np
import pandas as pd

from survlab.data.columns import as_column
from survlab.data.numbers import as_float, as_floats
from survlab.plotting.style import GUIDE, Axes, axes_or_new, label_axes, plain


def plot_sampling_distribution(
    estimates: Any,
    name: str | None = None,
    *,
    truth: float | None = None,
    bins: Any = 40,
    label: object = None,
    ax: "Axes | None" = None,
    **bars: Any,
) -> Axes:
    """Draw a density histogram of estimates, with a line at the `truth`.

    `estimates` is one column, or a table of which `name` picks one. The legend counts the
    replicates that failed (NaN), are infinite, or fall outside the `bins`. The bars' area is the
    share of the successful replicates that they show. Other options go to matplotlib's `hist`.

    >>> from matplotlib.figure import Figure
    >>> ax = plot_sampling_distribution([0.9, 1.2, np.nan], ax=Figure().subplots())
    >>> ax.get_legend_handles_labels()[1]
    ['Estimates (1 of 3 failed)']
    """
    if isinstance(estimates, pd.DataFrame):
        columns = list(estimates.columns)
        if name not in columns and (name is not None or len(columns) != 1):
            raise ValueError(f"Say which column to draw: name must be one of {columns}.")
        estimates = estimates[columns[0] if name is None else name]
    name = getattr(estimates, "name", None) if name is None else name
    values = as_floats(as_column(estimates, "estimates"), "estimates")
    finite, failed = values[np.isfinite(values)], int(np.isnan(values).sum())
    span = bars.pop("range", None)
    if span is None and len(finite) and np.ptp(finite) < 1e-12 * abs(finite[0]):
        span = sorted([0.9 * finite[0], 1.1 * finite[0]])  # all equal, so no range to divide
    edges = np.histogram_bin_edges(finite, bins, span)
    counts = np.histogram(finite, edges)[0]
    missing = {
        "failed": failed,
        "infinite": np.isinf(values).sum(),
        "off the scale": len(finite) - counts.sum(),
    }
    report = ", ".join(f"{n:,} of {len(values):,} {why}" for why, n in missing.items() if n)
    text = plain("Estimates" if label is None else label) + (f" ({report})" if report else "")

    ax = axes_or_new(ax)
    density = counts / np.diff(edges) / max(len(values) - failed, 1)
    settings = {"histtype": "stepfilled", "alpha": 0.6, **bars}
    ax.hist(edges[:-1], edges.tolist(), weights=density, label=text, **settings)
    ax.update_datalim([(0, 1.2 * density.max())], updatex=False)  # room for the legend
    if truth is not None:
        listed = "Truth" in ax.get_legend_handles_labels()[1]
        ax.axvline(as_float(truth, "truth"), label=None if listed else "Truth", **GUIDE)
    label_axes(ax, "Estimate" if name is None else f"Estimate of {name}", "Density")
    return ax
