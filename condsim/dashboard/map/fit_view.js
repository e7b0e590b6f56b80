// Keeps both axes at one scale, frames `area` when it changes, and tells the server what is in `view`.
// Bokeh's own match_aspect lets go after the first pan, and would stretch the map to hold its layers.
const [x, y] = [plot.x_range, plot.y_range]
const sized = () => plot.properties.inner_width.is_unset === false && plot.inner_width > 20 && plot.inner_height > 20
if (!sized() || area.data.home.length == 0) return
if (cb_obj === area || cb_obj === plot) {
  const [width, height] = [plot.inner_width, plot.inner_height]
  const around = (cx, cy, km) => [cx - km * width / 2, cx + km * width / 2, cy - km * height / 2, cy + km * height / 2]
  const holding = ([west, south, east, north]) =>
    around((west + east) / 2, (south + north) / 2, Math.max((east - west) / width, (north - south) / height))
  const home = holding(area.data.home)
  const moved = x.reset_start != null && (x.start != x.reset_start || x.end != x.reset_end)
  const fresh = plot._framed !== area.data
  const box = fresh || !moved ? holding(area.data.look) : around((x.start + x.end) / 2, (y.start + y.end) / 2, (x.end - x.start) / width)
  plot._framed = area.data
  x.setv({start: box[0], end: box[1], reset_start: home[0], reset_end: home[1]})
  y.setv({start: box[2], end: box[3], reset_start: home[2], reset_end: home[3]})
}
clearTimeout(plot._report)
plot._report = setTimeout(() => {
  if (sized()) view.data = {box: [x.start, y.start, x.end, y.end], width: Array(4).fill(plot.inner_width), turn: area.data.turn}
}, cb_obj === x ? 150 : 20)
