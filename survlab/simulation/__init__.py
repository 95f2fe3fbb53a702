"""Censored samples, sampling distributions and the bootstrap."""

from survlab.simulation.censoring import censoring_limit, simulate, simulate_arrays
from survlab.simulation.replicates import Replicates, sampling_distribution
from survlab.simulation.resampling import Bootstrap, bootstrap

__all__ = [
    "Bootstrap",
    "Replicates",
    "bootstrap",
    "censoring_limit",
    "sampling_distribution",
    "simulate",
    "simulate_arrays",
]
