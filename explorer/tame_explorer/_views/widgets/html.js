// Shows HTML made on the server, and tells the server which element with a data-key was chosen.
const FOCUSABLE = "button, summary, [tabindex]";
const ARROWS = ["ArrowLeft", "ArrowRight", "ArrowUp", "ArrowDown", "+", "=", "-", "0", "Enter", "Escape"];

// A plot reads its colours from the CSS only when it is painted.
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => {
  for (const view of Bokeh.index.all_views()) view.request_repaint?.();
});

// Enough pixels for a figure as wide as a printed page, at 300 to the inch.
const PRINT_WIDTH = 2400;

async function painted(svg) {
  const image = Object.assign(new Image(), { src: `data:image/svg+xml;base64,${svg}` });
  await image.decode();
  const zoom = Math.max(2, Math.ceil(PRINT_WIDTH / image.width));
  const canvas = Object.assign(document.createElement("canvas"), { width: zoom * image.width, height: zoom * image.height });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  return new Promise((done) => canvas.toBlob(done));
}

export function render({ model }) {
  const root = document.createElement("div");
  root.className = "root";

  function draw() {
    const active = root.getRootNode().activeElement;
    const place = [...root.querySelectorAll(FOCUSABLE)].indexOf(active);
    const opened = [...root.querySelectorAll("details[open] > summary")].map((title) => title.textContent);
    const scrolled = [...root.querySelectorAll(".scroll")].map((box) => box.scrollLeft);
    root.innerHTML = model.markup;
    for (const title of root.querySelectorAll("summary")) title.parentNode.open ||= opened.includes(title.textContent);
    for (const part of root.querySelectorAll("[data-key]:not(button, [tabindex])")) {
      part.tabIndex = 0;
      if (part.tagName !== "TR") part.role ??= "button";
    }
    root.querySelectorAll(".scroll").forEach((box, k) => {
      if (!box.querySelector(FOCUSABLE)) box.tabIndex = 0;
      box.scrollLeft = scrolled[k] ?? 0;
      const current = box.querySelector("[aria-current]");
      if (!current) return;
      const right = current.offsetLeft + current.offsetWidth - box.clientWidth + 8;
      box.scrollLeft = Math.min(Math.max(box.scrollLeft, right), current.offsetLeft - 8);
    });
    if (place < 0) return;
    // The focus stays on the same thing, or else in the same place.
    const parts = [...root.querySelectorAll(FOCUSABLE)];
    const same = parts.find((part) => !part.disabled && part.dataset.key && part.dataset.key === active.dataset.key);
    (same ?? parts.findLast((part, k) => k <= place && !part.disabled))?.focus({ preventScroll: true });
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
    const { key, target } = event;
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    if (target.role === "tab") {
      const tabs = [...target.parentNode.children], here = tabs.indexOf(target);
      const next = { ArrowLeft: here - 1, ArrowRight: (here + 1) % tabs.length, Home: 0, End: -1 }[key];
      if (next === undefined) return;
      tabs.at(next).focus();
      tabs.at(next).click();
    } else if ("arrows" in target.dataset && ARROWS.includes(key)) model.send_msg(key === "=" ? "+" : key);
    else if (["Enter", " "].includes(key) && target.matches("[data-key]:not(button)")) choose(event);
    else return;
    event.preventDefault();
  });

  let done = 0;
  model.on("errands", () => {
    const errands = model.errands.filter(({ number }) => number > done);
    if (!errands.length) return;
    done = errands.at(-1).number;
    errands.forEach(run);
    model.send_msg({ done });
  });

  async function run({ name, base64, paint, copy, reveal }) {
    if (reveal) return setTimeout(() => root.firstElementChild?.scrollIntoView({ block: "nearest" }), 50);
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
    const href = URL.createObjectURL(paint ? await painted(base64) : new Blob([bytes]));
    // VS Code saves a file only for a click that it can see in the document.
    const link = document.body.appendChild(Object.assign(document.createElement("a"), { href, download: name }));
    link.click();
    link.remove();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  }

  draw();
  return root;
}
