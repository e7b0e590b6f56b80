// The browser's half of page.py: repairs to the libraries.

// After Enter, a number field ignores typing until it gets the focus again.
function refocusAfterEnter(event) {
  const field = event.composedPath()[0]
  if (event.key === "Enter" && field.closest?.("[inputmode=decimal]")) {
    field.blur()
    field.focus()
  }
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

// Bokeh asks the style sheets about every label and line that it paints, which is a third of the time
// of a frame. No plot here is styled that way.
function skipStyleLookups() {
  try {
    Bokeh.require("core/visuals/visual").VisualProperties.prototype._get_css_value = () => ""
  } catch {
    // another Bokeh, which is merely slower
  }
}

skipStyleLookups()

export function render() {
  document.addEventListener("keyup", refocusAfterEnter)
  document.addEventListener("keydown", stepThroughMenu, {capture: true})
}
