// The browser's half of autosave.py.
const KEY = "condsim"
const RETRY_MS = 2000

function recall() {
  try {
    return JSON.parse(sessionStorage.getItem(KEY)) ?? {}
  } catch {
    return {}  // storage is switched off
  }
}

function showNotice() {
  const notice = document.createElement("div")
  notice.setAttribute("role", "alert")
  notice.textContent = "The connection to condsim was lost. Your work is kept, and returns with the connection."
  notice.style.cssText = `position: fixed; inset: 0; z-index: 9999; display: grid; place-items: center;
    background: #000c; color: white; font-size: 18px`
  document.body.append(notice)
}

async function reloadWhenServerAnswers() {
  const script = document.querySelector("script[src*='static/js/']")
  try {
    const answer = await fetch(script.src, {method: "HEAD", cache: "no-store"})
    if (answer.status < 500) return location.reload()
  } catch {
    // still away
  }
  setTimeout(reloadWhenServerAnswers, RETRY_MS)
}

export function render({model, view}) {
  model.on("keep", () => {
    try {
      sessionStorage.setItem(KEY, JSON.stringify(model.keep))
    } catch {
      // storage is switched off
    }
  })
  let lost = false
  view.model.document.on_event("connection_lost", () => {
    if (lost) return
    lost = true
    showNotice()
    setTimeout(reloadWhenServerAnswers, RETRY_MS)
  })
  // Panel holds back or drops the server's answers until the page has reported that it is ready.
  const report = () => setTimeout(() => model.send_msg(recall()))
  if (view.model.document.is_idle) report()
  else view.model.document.idle.connect(report)
}
