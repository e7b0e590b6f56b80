// The browser's half of page.py: two repairs to the libraries.

// After Enter, a number field ignores typing until it gets the focus again.
function refocusAfterEnter(event) {
  const field = event.composedPath()[0]
  if (event.key === "Enter" && field.closest?.("[inputmode=decimal]")) {
    field.blur()
    field.focus()
  }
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
}
