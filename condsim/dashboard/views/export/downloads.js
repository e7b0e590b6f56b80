// The browser's half of downloads.py: asks for a file piece by piece, then saves it.
const KEEP_URL_MS = 60000

function save(name, pieces) {
  const link = document.createElement("a")
  link.download = name
  link.href = URL.createObjectURL(new Blob(pieces, {type: "application/octet-stream"}))
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), KEEP_URL_MS)
}

export function render({model}) {
  const files = new Map()
  model.on("msg:custom", ({key, name, piece, last}) => {
    if (!files.has(key)) files.set(key, [])
    files.get(key).push(new Blob([piece]))
    if (!last) return model.send_msg(key)
    save(name, files.get(key))
    files.delete(key)
  })
}
