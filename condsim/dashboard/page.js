// The browser's half of page.py: draws the elements, and reports what the user does.
const PIECE_BYTES = 3 << 18
const RETRY_MS = 2000
const TYPING_MS = 60
const RECENT_STUDIES = 8
const INK = {light: ["#3d4650", "#e3e7eb"], dark: ["#c9d1d9", "#2c333b"]}

const elements = new Map()
const plots = new Map()  // the element that holds a plot, and Bokeh's view of it
const downloads = new Map()
let send, root, figures

// Drawing

function patch(element, [tag, attributes, children]) {
  if (element?.localName !== tag) element = document.createElement(tag)
  const {value, checked, ...plain} = attributes
  const wantsFocus = plain["data-focus"] && plain["data-focus"] != element.dataset.focus
  for (const name in element.drawn) if (!(name in plain)) element.removeAttribute(name)
  for (const [name, text] of Object.entries(plain)) {
    if (element.drawn?.[name] !== text) element.setAttribute(name, text === true ? "" : text)
  }
  element.drawn = plain
  if ("data-plot" in plain) plots.set(element, plots.get(element))
  else setChildren(element, children)
  if (value !== undefined && !element.typing && element.value !== value) element.value = value
  if (tag === "input") element.checked = checked === true
  if (wantsFocus) setTimeout(() => (element.focus(), element.select()))
  return element
}

function setChildren(parent, children) {
  const spare = [...parent.childNodes].filter((node) => !node.number)
  const wanted = children.map((child) => {
    if (typeof child === "number") return elements.get(child)
    const old = spare.shift()
    if (typeof child !== "string") return patch(old, child)
    if (old?.nodeType !== Node.TEXT_NODE) return document.createTextNode(child)
    if (old.data !== child) old.data = child
    return old
  })
  // Whatever stays is not moved, so that it keeps the focus.
  const kept = new Set(wanted)
  for (const node of [...parent.childNodes]) if (!kept.has(node)) node.remove()
  wanted.forEach((node, index) => {
    if (parent.childNodes[index] !== node) parent.insertBefore(node, parent.childNodes[index] ?? null)
  })
}

function draw({root: top, changes, gone}, container) {
  const theme = root?.dataset.theme
  for (const [number, node] of changes) {
    const old = elements.get(number)
    const element = node ? patch(old, node) : old
    Object.assign(element, {number, hidden: !node})
    if (old && old !== element) old.replaceWith(element)
    elements.set(number, element)
  }
  for (const number of gone) elements.delete(number)
  if (root !== elements.get(top)) container.replaceChildren((root = elements.get(top)))
  for (const dialog of root.querySelectorAll("dialog")) {
    if (dialog.hidden === dialog.open) dialog.hidden ? dialog.close() : dialog.showModal()
  }
  for (const [number, node] of changes) {
    if (!node?.[1].popover) continue
    for (const shown of [false, true]) elements.get(number).togglePopover(shown)  // over any open dialog
  }
  document.documentElement.style.colorScheme = root.dataset.theme ?? "light dark"
  document.title = root.dataset.title ?? "condsim"
  if (theme !== root.dataset.theme) plots.forEach((view, holder) => view && applyTheme(view.model, holder))
  mountPlots()
}

function applyTheme(figure, holder) {
  if (!("themed" in holder.dataset)) return
  const [text, grid] = INK[root.dataset.theme]
  const colours = {
    Title: {text_color: text},
    Legend: {label_text_color: text, background_fill_alpha: 0, border_line_color: null},
    Grid: {grid_line_color: grid},
    ColorBar: {major_label_text_color: text, title_text_color: text, background_fill_alpha: 0},
    Axis: {
      axis_label_text_color: text, major_label_text_color: text, axis_label_text_font_style: "normal",
      axis_line_color: grid, major_tick_line_color: grid, minor_tick_line_color: null,
    },
  }
  figure.setv({background_fill_alpha: 0, border_fill_alpha: 0, outline_line_color: null}, {sync: false})
  for (const model of figure.references()) {
    model.setv(colours[model.type.endsWith("Axis") ? "Axis" : model.type] ?? {}, {sync: false})
  }
}

// One plot at a time, with a pause after each, so that the page answers meanwhile.
let mounting = Promise.resolve()
function mountPlots() {
  for (const holder of plots.keys()) {
    const id = elements.has(holder.number) ? holder.dataset.plot : ""
    if (id === (holder.mounted ?? "")) continue
    holder.mounted = id
    mounting = mounting.then(() => mount(holder, id)).catch(reportError)
  }
}

async function mount(holder, id) {
  if (holder.mounted !== id) return
  const figure = figures().find((model) => model.id === id)
  if (figure) applyTheme(figure, holder)
  const view = await figure?.document.views_manager.build_view(figure)
  plots.get(holder)?.remove()
  elements.has(holder.number) ? plots.set(holder, view) : plots.delete(holder)
  view?.build(holder)
  await new Promise((resume) => setTimeout(resume))
}

// Input

function report(target, value, part = target.dataset.part) {
  let owner = target
  while (owner && !owner.number) owner = owner.parentNode
  if (owner) send({element: owner.number, value, part})
}

async function upload(input, files) {
  const size = files.reduce((sum, file) => sum + file.size, 0)
  input.parentNode.ariaBusy = "true"
  try {
    for (const file of size > input.dataset.limit ? [] : files) {
      for (let start = 0; start < file.size; start += PIECE_BYTES) {
        const reader = new FileReader()
        reader.readAsDataURL(file.slice(start, start + PIECE_BYTES))
        await new Promise((loaded) => (reader.onloadend = loaded))
        report(input, reader.result?.split(",").at(-1) ?? "", file.name)
      }
    }
  } finally {
    report(input, size)
    input.value = ""
    input.parentNode.ariaBusy = null
  }
}

function onChange({target}) {
  if (!target.drawn) return
  clearTimeout(target.timer)
  target.timer = target.typing = null
  if (target.type === "file") upload(target, [...target.files])
  else report(target, target.type === "checkbox" ? target.checked : target.value)
}

function onInput({target}) {
  target.typing = target.type === "text" || target.type === "range"
  if (!("live" in target.dataset)) return
  target.timer ??= setTimeout(() => ((target.timer = null), report(target, target.value, "live")), TYPING_MS)
}

function onDrop(event) {
  event.preventDefault()
  const own = event.target.closest("label")?.querySelector("[type=file]")
  const input = own ?? root.querySelector(".anywhere [type=file]")
  if (input && event.dataTransfer.files.length) upload(input, [...event.dataTransfer.files])
}

// The tabs, and a table's cells, are one stop for Tab. The arrow keys move within them.
function neighbour(target, key) {
  if (target.role === "tab") {
    const tabs = [...target.parentNode.children]
    const now = tabs.indexOf(target)
    return tabs.at({ArrowLeft: now - 1, ArrowRight: (now + 1) % tabs.length, Home: 0, End: -1}[key] ?? Infinity)
  }
  const cell = target.closest?.(".sheet td, .sheet th")
  if (!cell) return
  const down = {ArrowUp: -1, ArrowDown: 1, Enter: target.type === "text" ? 1 : 0}[key]
  const atStart = !target.selectionStart
  const atEnd = target.type !== "text" || target.selectionEnd === target.value.length
  const next = down
    ? cell.closest("table").rows[cell.parentNode.rowIndex + down]?.cells[cell.cellIndex]
    : {ArrowLeft: atStart && cell.previousSibling, ArrowRight: atEnd && cell.nextSibling}[key]
  return next && next.querySelector("input, button")
}

function onKey(event) {
  const target = event.composedPath()[0]
  const next = neighbour(target, event.key)
  const key = event.key?.length === 1 ? event.key.toUpperCase() : event.key
  const name = `${event.ctrlKey || event.metaKey ? "Control+" : ""}${event.shiftKey ? "Shift+" : ""}${key}`
  const ownsKeys = target.type === "text" && (target.typing || (target.value && key !== "Z"))
  const button = [...root.querySelectorAll("[aria-keyshortcuts]")].find(
    (one) => one.offsetParent && one.ariaKeyShortcuts.split(" ").includes(name))
  if (next) {
    next.focus()
    next.role === "tab" ? next.click() : next.select?.()
  } else if (button && !ownsKeys && !root.querySelector("dialog[open]")) {
    button.click()
  } else return
  event.preventDefault()
}

function listen(container) {
  const on = (type, handler) => container.addEventListener(type, handler, true)
  on("change", onChange)
  on("input", onInput)
  on("focusout", ({target}) => (target.typing = false))
  on("click", ({target}) => (target = target.closest("[data-click]")) && report(target, target.dataset.click))
  on("cancel", (event) => event.target.localName === "dialog" && report(event.target, ""))
  on("dragover", (event) => event.preventDefault())
  on("drop", onDrop)
  // A plot keeps the pointer's events to itself, so a field would keep the focus, and its text unsent.
  on("pointerdown", ({target}) => target.closest(".plot") && container.getRootNode().activeElement?.blur())
  document.addEventListener("keydown", (event) => root && onKey(event))
}

// Files, memory and the connection

function receive({download, name, piece, last}) {
  const pieces = downloads.get(download) ?? downloads.set(download, []).get(download)
  const text = atob(piece)
  const bytes = new Uint8Array(text.length)
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i)
  pieces.push(new Blob([bytes]))
  if (!last) return send({download})
  const href = URL.createObjectURL(new Blob(pieces, {type: "application/octet-stream"}))
  Object.assign(document.createElement("a"), {download: name, href}).click()
  downloads.delete(download)
  setTimeout(() => URL.revokeObjectURL(href), 60_000)
}

function stored(storage, value) {
  try {
    if (value) window[storage].setItem("condsim", JSON.stringify(value))
    return JSON.parse(window[storage].getItem("condsim")) ?? {}
  } catch {
    return {}  // storage is switched off
  }
}

function remember({tab, study, replaces}) {
  const {recent = []} = stored("localStorage")
  const others = recent.filter(({token}) => token !== study?.token && token !== replaces)
  stored("sessionStorage", tab)
  stored("localStorage", {dark: tab.dark, recent: study ? [study, ...others].slice(0, RECENT_STUDIES) : recent})
}

async function reloadWhenServerAnswers() {
  const script = document.querySelector("script[src*='static/js/']")
  const answer = await fetch(script.src, {method: "HEAD", cache: "no-store"}).catch(() => null)
  if (answer?.status < 500) location.reload()
  else setTimeout(reloadWhenServerAnswers, RETRY_MS)
}

function onConnectionLost(container) {
  if (container.querySelector(".lost")) return
  const words = "The connection to condsim was lost. Your work is kept, and returns with the connection."
  container.appendChild(patch(null, ["dialog", {class: "lost", role: "alert"}, [words]])).showModal()
  setTimeout(reloadWhenServerAnswers, RETRY_MS)
}

// Repairs to Bokeh

const REPAIRS = [
  // It asks the style sheets about every label and line that it paints, a third of a frame's time.
  () => (Bokeh.require("core/visuals/visual").VisualProperties.prototype._get_css_value = () => ""),
  // It takes two quick clicks for a double tap however far apart they are, and a slow one for a press.
  () => Object.assign(Bokeh.require("core/ui_gestures").UIGestures, {doubletap_threshold: 0, press_threshold: 6e4}),
  // Dragging a station would also move whichever ones were selected, such as the one added last.
  () => {
    const tool = Bokeh.require("models/tools/edit/point_draw_tool").PointDrawToolView.prototype
    const start = tool._pan_start
    tool._pan_start = function (event) {
      for (const renderer of this.model.renderers) renderer.data_source.selected.indices = []
      start.call(this, event)
    }
  },
]

const ICON = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32"><rect width="32" height="32" rx="7"
fill="#14608f"/><path d="M4 25C8 25 8 14 12 14s3 5 5 5 2-11 5-11 3 17 6 17" fill="none" stroke="#fff"
stroke-width="2.5" stroke-linecap="round"/><circle cx="22" cy="8" r="3" fill="#e69f00"/></svg>`

export function render({model, view, el}) {
  for (const repair of REPAIRS) {
    try {
      repair()
    } catch {
      // another Bokeh, whose insides differ
    }
  }
  document.head.append(patch(null, ["meta", {name: "viewport", content: "width=device-width, initial-scale=1"}, []]))
  for (const link of document.querySelectorAll("link[rel=icon]")) {
    Object.assign(link, {type: "image/svg+xml", href: `data:image/svg+xml,${encodeURIComponent(ICON)}`})
  }
  send = (message) => model.send_msg(JSON.stringify(message))
  figures = () => view.model.tags
  listen(el)
  model.on("msg:custom", (text) => {
    const message = JSON.parse(text)
    if (message.changes) draw(message, el)
    else if (message.tab) remember(message)
    else receive(message)
  })
  view.model.document.on_event("connection_lost", () => onConnectionLost(el))
  const dark = matchMedia("(prefers-color-scheme: dark)").matches
  setTimeout(() => send({hello: {dark, ...stored("localStorage"), ...stored("sessionStorage")}}))
}
