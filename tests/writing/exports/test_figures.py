import io
from concurrent.futures import ThreadPoolExecutor

from matplotlib.image import imread

from condsim.writing.exports import maps_png


def test_threads_draw_the_same_picture_with_the_whole_colour_scale(run):
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(lambda _: maps_png(run.maps, run.study), range(2))
    assert first == second
    red, green, blue = imread(io.BytesIO(first))[..., :3].transpose(2, 0, 1)
    assert ((red > 0.9) & (green > 0.85) & (blue < 0.2)).any()
    assert ((green < 0.05) & (blue > 0.3)).any()
