import shapely

from condsim.dashboard.map.tiles import tiles_for


def test_tiles_cover_the_area_and_sit_where_they_belong():
    tiles = tiles_for((650, 215, 720, 285), "EPSG:21781")
    boxes = [
        shapely.box(x - w / 2, y - h / 2, x + w / 2, y + h / 2)
        for x, y, w, h in zip(tiles["x"], tiles["y"], tiles["w"], tiles["h"], strict=True)
    ]
    assert shapely.union_all(boxes).buffer(1).contains(shapely.box(650, 215, 720, 285))
    # Zurich, at 8.54° east and 47.38° north, is in column 536 and row 358 at zoom 10.
    [url] = [
        url for url, box in zip(tiles["url"], boxes, strict=True) if box.contains(shapely.Point(683, 248))
    ]
    assert url.endswith("/10/536/358.png")
