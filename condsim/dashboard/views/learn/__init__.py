"""The lessons of the Learn view, one to a file."""

from condsim.dashboard.views.learn.kriging import KrigingLesson
from condsim.dashboard.views.learn.paper_figure import PaperFigureLesson
from condsim.dashboard.views.learn.partition_sampler import PartitionSamplerLesson
from condsim.dashboard.views.learn.range_and_smoothness import RangeAndSmoothnessLesson
from condsim.dashboard.views.learn.storm_and_area import StormAndAreaLesson
from condsim.dashboard.views.learn.storm_by_storm import StormByStormLesson
from condsim.dashboard.views.learn.three_steps import ThreeStepsLesson

LESSONS = (
    StormByStormLesson,
    RangeAndSmoothnessLesson,
    ThreeStepsLesson,
    PartitionSamplerLesson,
    PaperFigureLesson,
    KrigingLesson,
    StormAndAreaLesson,
)
