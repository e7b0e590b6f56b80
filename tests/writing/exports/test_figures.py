import io
from concurrent.futures import ThreadPoolExecutor

from PIL import Image

from condsim.writing.exports import maps_png
from condsim.writing.exports.figures import scenes_of
from condsim.writing.exports.formats import Snapshot


def test_threads_draw_the_same_picture_with_the_whole_colour_scale(run):
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(lambda _: maps_png(run.maps, run.study), range(2))
    assert first == second
    drawn = {
        bytes(colour).hex() for _, colour in Image.open(io.BytesIO(first)).convert("RGB").getcolors(10**7)
    }
    (scale,) = {scene.scale for scene in scenes_of(run.maps, run.study).values()}
    assert {colour[1:] for colour in scale.palette} <= drawn


def test_other_maps_get_scales_of_their_own(run):
    maps = Snapshot(run.study, run.simulation, run.summary, threshold=50).maps()
    names = ["interval_width", "anomaly", "return_period", "chance_of_value"]
    scenes = scenes_of(maps, run.study, names).values()
    labels = ["Width (mm)", "Difference (mm)", "Return period (years)", "Chance (%)"]
    assert [scene.scale.label for scene in scenes] == labels
    assert maps_png(maps, run.study, names, titled=False).startswith(b"\x89PNG")
