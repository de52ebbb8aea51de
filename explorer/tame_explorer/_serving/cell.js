// Asks whether a kernel is there. Once one has answered, the still picture makes way. See cell.py.
export function render({ model }) {
  const rule = document.createElement("style");
  rule.textContent = `.${model.still} { display: none }`;
  let tries = 0;
  function ask() {
    if (model.live) return document.head.append(rule);
    model.send_msg("hello");
    // The channel to the kernel opens a moment after the output is drawn.
    if (++tries < 8) setTimeout(ask, 150 * tries);
  }
  model.on("live", ask);
  ask();
}
