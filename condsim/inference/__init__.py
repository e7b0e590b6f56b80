"""Fitting models to station records, and checking whether to trust them."""

from condsim.inference.events import anomaly_map, return_level_map, select_event
from condsim.inference.fitting import FitWarning, fit
from condsim.inference.group_checks import group_maxima
from condsim.inference.madogram import extremal_coefficients
from condsim.inference.margin_checks import margin_flags, station_check
from condsim.inference.ranking import fit_models, ranking_table
from condsim.inference.result import Fit
from condsim.inference.scores import Validation
from condsim.inference.storm_check import check_storm_counts
from condsim.inference.uncertainty import parameter_uncertainty
from condsim.inference.validation import cross_validate, validate_fit
from condsim.inference.warming import warm_up
from condsim.margins import RankMargins, StationGEV
from condsim.margins.sample import covariate_names
from condsim.parallel.executors import Stopped

__all__ = [
    "Fit",
    "FitWarning",
    "RankMargins",
    "StationGEV",
    "Stopped",
    "Validation",
    "anomaly_map",
    "check_storm_counts",
    "covariate_names",
    "cross_validate",
    "extremal_coefficients",
    "fit",
    "fit_models",
    "group_maxima",
    "margin_flags",
    "parameter_uncertainty",
    "ranking_table",
    "return_level_map",
    "select_event",
    "station_check",
    "validate_fit",
    "warm_up",
]
