"""The lessons of the Learn view, one to a file."""

from .kriging import KrigingLesson
from .paper_figure import PaperFigureLesson
from .partition_sampler import PartitionSamplerLesson
from .range_and_smoothness import RangeAndSmoothnessLesson
from .storm_by_storm import StormByStormLesson
from .three_steps import ThreeStepsLesson

LESSONS = (
    StormByStormLesson,
    RangeAndSmoothnessLesson,
    ThreeStepsLesson,
    PartitionSamplerLesson,
    PaperFigureLesson,
    KrigingLesson,
)
