// A search box that takes a pasted list whole. The browser's own would drop its line breaks.
const SEPARATORS = /[\s,;]/;
const MOST_LETTERS = 200000; // far more than the server reads, and far less than a message may hold

export function render({ model }) {
  const root = Object.assign(document.createElement("label"), { className: "search" });
  const input = Object.assign(document.createElement("input"), { className: "bk-input", placeholder: model.placeholder });
  Object.assign(input, { type: "text", enterKeyHint: "search", spellcheck: false, autocapitalize: "off" });
  root.append(Object.assign(document.createElement("span"), { textContent: model.label }), input);

  function enter(text) {
    if (!model.filters) input.value = ""; // so that the same name can be entered again
    if (text.trim()) model.send_msg({ entered: text.slice(0, MOST_LETTERS) });
  }
  function take(event, text) {
    if (!SEPARATORS.test(text.trim())) return;
    event.preventDefault();
    const whole = input.value.slice(0, input.selectionStart) + text + input.value.slice(input.selectionEnd);
    input.value = "";
    if (model.filters) model.send_msg({ typed: "" });
    enter(whole);
  }
  input.addEventListener("paste", (event) => take(event, event.clipboardData.getData("text")));
  input.addEventListener("drop", (event) => take(event, event.dataTransfer.getData("text")));
  input.addEventListener("keydown", (event) => event.key === "Enter" && !event.isComposing && enter(input.value));
  input.addEventListener("input", () => model.filters && model.send_msg({ typed: input.value }));
  const show = () => (input.value = model.shown.text ?? "");
  model.on("shown", show);
  show();
  return root;
}
