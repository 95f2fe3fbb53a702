"""The log-likelihood around its maximum."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from survlab._solvers.profile import contour_grid
from survlab.errors import FitError
from survlab.inference.estimate import as_level, normal_quantile
from survlab.inference.fit import Fit, profile_likelihood, require_maximum
from survlab.plotting.style import COLORS, GUIDE, Axes, axes_or_new, label_axes


def plot_likelihood_surface(
    fit: Fit, *, levels: Sequence[float] = (0.5, 0.8, 0.95, 0.99), ax: "Axes | None" = None
) -> Axes:
    """Draw the joint confidence regions of a fit with two free parameters.

    The contour at a level is where 2 (the maximum - the log-likelihood) equals that quantile of
    the chi-squared distribution on 2 degrees of freedom, which is -2 log(1 - level).
    """
    require_maximum(fit, "A likelihood surface")
    if fit.n_params != 2:
        raise ValueError(
            f"A surface needs two free parameters, but this fit has {fit.n_params}. Hold the "
            "others with fixed=, or use plot_profile."
        )
    if fit.se.isna().any():
        raise FitError(f"Without standard errors the contours mean nothing. {' '.join(fit.notes)}")
    levels = sorted(set(map(as_level, levels)))
    radii = np.sqrt(-2 * np.log1p(-np.array(levels)))

    likelihood = fit.likelihood.holding(fit.fixed)
    names = list(likelihood.names)
    top, cov = fit.params[names].to_numpy(), fit.cov.loc[names, names].to_numpy()
    x, y, heights = contour_grid(likelihood, top, cov, radii[-1])

    ax = axes_or_new(ax)
    before = ax.dataLim.frozen()
    contours = ax.contour(x, y, heights, levels=radii, colors=COLORS[0], linewidths=1.2)
    # Frame the contours, not the larger grid on which they were found.
    contours.sticky_edges.x.clear()
    contours.sticky_edges.y.clear()
    ax.dataLim.set_points(before.get_points())
    for path in contours.get_paths():
        ax.update_datalim(path.vertices)
    ax.plot(*top, "o", color=COLORS[1])
    ax.annotate("maximum", tuple(top), (5, 3), textcoords="offset points", size=8)
    ax.autoscale_view()
    texts: Any = {radius: f"{100 * level:g}%" for radius, level in zip(radii, levels, strict=True)}
    ax.clabel(contours, fmt=texts, fontsize=8)
    label_axes(ax, *names)
    return ax


def plot_profile(
    fit: Fit,
    name: str,
    *,
    values: ArrayLike | None = None,
    level: float = 0.95,
    wald: bool = True,
    ax: "Axes | None" = None,
) -> Axes:
    """Draw the profile log-likelihood of one parameter, less its maximum.

    The profile interval is where it lies above -z^2 / 2. With `wald`, the parabola that gives
    the Wald interval is drawn too.
    """
    cutoff = -(normal_quantile(level) ** 2) / 2
    profile = profile_likelihood(fit, name, values)
    if values is None:  # a skewed profile has few of its points near the top
        near = fit.params[name] + fit.se[name] * np.linspace(-2, 2, 21)
        near = near[(near > profile.index.min()) & (near < profile.index.max())]
        profile = pd.concat([profile, profile_likelihood(fit, name, near)])
    profile = profile.sort_index() - fit.loglik
    grid = profile.index.to_numpy()
    ax = axes_or_new(ax)
    ax.plot(grid, profile.to_numpy(), label="Profile")
    if wald and fit.se[name] > 0:
        parabola = -(((grid - fit.params[name]) / fit.se[name]) ** 2) / 2
        parabola[parabola < min(profile.min(), 2 * cutoff)] = np.nan
        ax.plot(grid, parabola, linestyle=":", label="Wald's parabola")
    ax.axhline(cutoff, label=f"{100 * level:g}% cut-off", **GUIDE)
    label_axes(ax, name, "Log-likelihood less its maximum")
    return ax
