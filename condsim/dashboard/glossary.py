"""Plain words for the technical terms, shown beside the controls."""

HELP = {
    "draws": "Each draw is one possible map that agrees with the stations. More draws give steadier results.",
    "seed": "The same seed and inputs give exactly the same draws.",
    "cells": "Cells along the longer side of the map. Doubling it makes a run at least four times slower.",
    "method": "How the stations are grouped into storms. Automatic picks the fastest method that is right.",
    "partition": "A grouping of the stations by the storm that gave each its maximum.",
    "return_period": "A T-year value is exceeded once in T years, on average.",
    "extremal_coefficient": "1 when two places always share their extremes, 2 when they never do.",
    "quantile": "The value that this share of the draws stays below. The 50% quantile is the median.",
    "monte_carlo_error": "How much a result would change with another seed. More draws make it smaller.",
    "r_hat": "Compares chains started from different partitions. Below 1.05, they agree.",
    "ess": "The number of independent draws that would be as informative as these.",
    "tiles": "Your browser fetches a background map from OpenStreetMap, which learns the area you look at.",
}
