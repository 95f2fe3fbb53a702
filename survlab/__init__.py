"""Survival analysis for the survlab course. Use it as `import survlab as sl`.

`sl.kaplan_meier??` in a notebook shows an estimator with its formula. Each folder lists its own
public names.
"""

# ruff: noqa: F403
from survlab import data, distributions, inference, nonparametric, parametric, plotting, simulation
from survlab.data import *
from survlab.distributions import *
from survlab.errors import DataError, FitError
from survlab.inference import *
from survlab.nonparametric import *
from survlab.parametric import *
from survlab.plotting import *
from survlab.simulation import *
from survlab.teaching import explore

_FOLDERS = data, distributions, inference, nonparametric, parametric, plotting, simulation
__all__ = ["DataError", "FitError", "explore"]
__all__ += sorted({name for folder in _FOLDERS for name in folder.__all__})
