// The browser's half of page.py: repairs to the libraries.

// After Enter, a number field ignores typing until it gets the focus again.
function refocusAfterEnter(event) {
  const field = event.composedPath()[0]
  if (event.key === "Enter" && field.closest?.("[inputmode=decimal]")) {
    field.blur()
    field.focus()
  }
}

// A list opens only on a click. Space waits for its release, which would otherwise choose an option.
function openList(event) {
  const list = event.composedPath()[0]
  const keys = event.type === "keyup" ? [" "] : ["Enter", "ArrowDown", "ArrowUp"]
  if (keys.includes(event.key) && list.matches?.("[role=combobox]:not([aria-expanded=true])")) list.click()
}

// The arrow keys do not reach the options of an open menu.
function stepThroughMenu(event) {
  const step = {ArrowDown: 1, ArrowUp: -1}[event.key]
  const path = event.composedPath()
  const menu = step && path.find((element) => element.classList?.contains("MuiMenu-paper"))
  if (!menu) return
  const options = [...menu.querySelectorAll("[role=menuitem]:not([aria-disabled=true])")]
  const now = options.indexOf(path[0])
  options.at(now < 0 ? Math.min(step, 0) : (now + step) % options.length)?.focus()
  event.preventDefault()
  event.stopPropagation()
}

// Tells screen readers whether a folded section is open.
function noteFold(event) {
  const heading = event.composedPath().find((element) => element.classList?.contains("details-header"))
  const button = heading?.querySelector("[aria-expanded]")
  if (button) button.ariaExpanded = button.ariaExpanded !== "true"
}

// Bokeh asks the style sheets about every label and line that it paints, which is a third of the time
// of a frame. No plot here is styled that way.
function skipStyleLookups() {
  Bokeh.require("core/visuals/visual").VisualProperties.prototype._get_css_value = () => ""
}

// Bokeh takes two quick clicks for a double tap however far apart they are, and a slow one for a press.
// Either way the click is lost, and no tool here uses those gestures.
function countEveryClick() {
  const {UIGestures} = Bokeh.require("core/ui_gestures")
  Object.assign(UIGestures, {doubletap_threshold: 0, press_threshold: 60_000})
}

// Dragging a station would also move whichever ones were selected, such as the one added last.
function dragOnePoint() {
  const tool = Bokeh.require("models/tools/edit/point_draw_tool").PointDrawToolView.prototype
  const start = tool._pan_start
  tool._pan_start = function (event) {
    for (const renderer of this.model.renderers) renderer.data_source.selected.indices = []
    start.call(this, event)
  }
}

for (const repair of [skipStyleLookups, countEveryClick, dragOnePoint]) {
  try {
    repair()
  } catch {
    // another Bokeh, whose insides differ
  }
}

export function render() {
  document.addEventListener("click", noteFold)
  for (const type of ["keydown", "keyup"]) document.addEventListener(type, openList)
  document.addEventListener("keyup", refocusAfterEnter)
  document.addEventListener("keydown", stepThroughMenu, {capture: true})
}
