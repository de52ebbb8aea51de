// Shows a picture that the server draws. Dragging and zooming move the old one until the new one comes. See map.py.
const KEYS = ["ArrowLeft", "ArrowRight", "ArrowUp", "ArrowDown", "+", "=", "-", "0", "Enter", "Escape"];
const FARTHEST = 0.02, NEAREST = 400; // pixels for each unit of the layout

export function render({ model }) {
  const make = (name, className) => Object.assign(document.createElement(name), { className });
  const root = make("div", "viewport"), sheet = make("div", "picture"), tip = make("div", "tip");
  Object.assign(root, { tabIndex: 0, role: "application", ariaLabel: model.label });
  root.append(sheet, tip);

  // Each is the layout's point at the centre, and the scale.
  let view = null, drawn = null, moves = -1, timer, waiting;
  const size = () => [root.clientWidth, root.clientHeight];

  function place() {
    if (!drawn) return;
    const [width, height] = size(), zoom = view.scale / drawn.scale;
    const x = width / 2 + (drawn.x - view.x) * view.scale - (zoom * drawn.width) / 2;
    const y = height / 2 + (drawn.y - view.y) * view.scale - (zoom * drawn.height) / 2;
    sheet.style.transform = `translate(${x}px, ${y}px) scale(${zoom})`;
  }

  function show() {
    const { markup, ...frame } = model.picture;
    sheet.innerHTML = markup ?? "";
    drawn = markup ? frame : null;
    if (!drawn) return;
    sheet.style.width = `${drawn.width}px`;
    if (drawn.moves !== moves) view = { x: drawn.x, y: drawn.y, scale: drawn.scale };
    moves = drawn.moves;
    place();
  }

  // At most one message in a while, and always the last.
  function send(message, wait) {
    waiting = { ...waiting, ...message };
    timer ??= setTimeout(() => {
      model.send_msg(waiting);
      timer = waiting = null;
    }, wait);
  }

  function offset({ clientX, clientY }) {
    const box = root.getBoundingClientRect();
    return [clientX - box.left - box.width / 2, clientY - box.top - box.height / 2];
  }
  const point = (event) => offset(event).map((pixels, k) => [view.x, view.y][k] + pixels / view.scale);

  // What was at `from` goes to `to`, both in pixels from the centre.
  function move(from, to, zoom) {
    const scale = Math.min(Math.max(view.scale * zoom, FARTHEST), NEAREST);
    view = { x: view.x + from[0] / view.scale - to[0] / scale, y: view.y + from[1] / view.scale - to[1] / scale, scale };
    tip.textContent = "";
    place();
    send({ view: [view.x, view.y, view.scale], moves }, 120);
  }

  root.addEventListener("wheel", (event) => {
    event.preventDefault();
    if (view) move(offset(event), offset(event), Math.exp(-event.deltaY / (event.deltaMode ? 12 : 400)));
  }, { passive: false });

  const fingers = new Map();
  let travelled = 0, pressed;
  function grip() {
    const [a, b = a] = fingers.values();
    return [[(a[0] + b[0]) / 2, (a[1] + b[1]) / 2], Math.hypot(a[0] - b[0], a[1] - b[1]) || 1];
  }
  root.addEventListener("pointerdown", (event) => {
    if (!view || event.button) return;
    travelled = fingers.size ? Infinity : 0;
    pressed = event.target.dataset?.key;
    fingers.set(event.pointerId, offset(event));
    root.setPointerCapture(event.pointerId);
  });
  root.addEventListener("pointermove", (event) => {
    if (!view) return;
    if (!fingers.has(event.pointerId)) {
      const [x, y] = offset(event), [width, height] = size();
      tip.style.translate = `calc(${x + width / 2}px + ${x > 0 ? "-100% - 14px" : "14px"}) calc(${y + height / 2}px + ${y > 0 ? "-100% - 8px" : "14px"})`;
      return send({ point: point(event) }, 60);
    }
    const [from, before] = grip();
    fingers.set(event.pointerId, offset(event));
    const [to, after] = grip();
    travelled += Math.hypot(to[0] - from[0], to[1] - from[1]);
    if (travelled > 4) move(from, to, after / before);
  });
  root.addEventListener("pointerup", (event) => {
    if (fingers.delete(event.pointerId) && travelled <= 4) model.send_msg(pressed ? { key: pressed } : { tap: point(event) });
  });
  root.addEventListener("pointercancel", (event) => fingers.delete(event.pointerId));
  root.addEventListener("pointerleave", () => send({ point: null }, 0));
  root.addEventListener("keydown", (event) => {
    if (event.altKey || event.ctrlKey || event.metaKey || !KEYS.includes(event.key)) return;
    event.preventDefault();
    model.send_msg({ key: event.key === "=" ? "+" : event.key });
  });

  new ResizeObserver(() => {
    place();
    if (root.clientWidth) send({ size: size(), font: parseFloat(getComputedStyle(root).fontSize) }, 60);
  }).observe(root);
  model.on("picture", show);
  model.on("tip", () => (tip.textContent = model.tip));
  show();
  return root;
}
