// The browser's own slider, which works by touch and by keyboard and can be given a name.
export function render({ model }) {
  const input = Object.assign(document.createElement("input"), { type: "range", ariaLabel: model.label });
  let held = false;
  function show() {
    Object.assign(input, { max: model.end, disabled: model.disabled });
    // An answer to an earlier move must not pull the handle from under the finger.
    if (!held) input.value = model.value;
  }
  input.addEventListener("pointerdown", () => (held = true));
  for (const name of ["pointerup", "pointercancel", "change"]) input.addEventListener(name, () => (held = false));
  input.addEventListener("input", () => (model.value = input.valueAsNumber));
  model.on(["value", "end", "disabled"], show);
  show();
  return input;
}
