// Shows HTML made on the server, and tells the server which element with a data-key was chosen.
export function render({ model, el }) {
  const root = document.createElement("div");
  root.className = "root";

  function draw() {
    const focused = root.getRootNode().activeElement?.dataset?.key;
    const scrolled = [...root.querySelectorAll(".scroll")].map((box) => box.scrollLeft);
    root.innerHTML = model.markup;
    root.querySelectorAll(".scroll").forEach((box, k) => {
      box.scrollLeft = scrolled[k] ?? 0;
      const current = box.querySelector("[aria-current]");
      if (!current) return;
      const right = current.offsetLeft + current.offsetWidth - box.clientWidth + 8;
      box.scrollLeft = Math.min(Math.max(box.scrollLeft, right), current.offsetLeft - 8);
    });
    if (focused) root.querySelector(`[data-key="${CSS.escape(focused)}"]`)?.focus({ preventScroll: true });
  }

  // A redraw between press and release would swallow the click, so it waits for the release.
  let pressed = false;
  root.addEventListener("pointerdown", () => {
    pressed = true;
    const before = model.markup;
    const release = () => setTimeout(() => {
      pressed = false;
      if (model.markup !== before) draw();
    });
    for (const name of ["pointerup", "pointercancel"]) window.addEventListener(name, release, { once: true });
  });
  model.on("markup", () => pressed || draw());

  function choose(event) {
    const key = event.target.closest("[data-key]")?.dataset.key;
    if (key !== undefined) model.send_msg(key);
  }
  root.addEventListener("click", choose);
  root.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && event.target.tagName !== "BUTTON") choose(event);
  });

  model.on("msg:custom", ({ name, base64, copy }) => {
    if (copy !== undefined) {
      // The clipboard API exists only on https and localhost; a class often has neither.
      const area = Object.assign(document.createElement("textarea"), { value: copy });
      document.body.append(area);
      area.select();
      if (!document.execCommand("copy")) navigator.clipboard?.writeText(copy);
      area.remove();
      return;
    }
    const text = atob(base64);
    const bytes = new Uint8Array(text.length);
    for (let k = 0; k < text.length; k++) bytes[k] = text.charCodeAt(k);
    const href = URL.createObjectURL(new Blob([bytes]));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  });

  if (model.farewell) {
    window.addEventListener("pagehide", (event) => event.persisted || model.send_msg("farewell"));
  }
  draw();
  return root;
}
