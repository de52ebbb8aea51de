// Sends files in pieces that fit any websocket's limit. The server asks for each next piece.
const PIECE = 3 * 2 ** 20;

// The boxes that are sending now. While there are any, the browser asks before it leaves the page.
const sending = (window.tameUploads ??= new Set());

export function render({ model }) {
  const root = document.createElement("label");
  root.className = "upload";
  const [title, state, help] = ["b", "span", "small"].map((name) => document.createElement(name));
  const input = Object.assign(document.createElement("input"), { type: "file", multiple: model.multiple });
  help.textContent = model.help;
  root.append(title, state, help, input);

  let files = [];
  function rest() {
    title.textContent = input.ariaLabel = model.label;
    state.textContent = model.caption || "Choose a file, or drop it here";
    root.classList.toggle("failed", model.caption.startsWith("✗"));
  }

  function send({ file, offset }) {
    sending.add(root);
    const reader = new FileReader();
    state.textContent = `Sending ${files[file].name}: ${Math.floor((100 * offset) / (files[file].size || 1))}%`;
    reader.onload = () => model.send_msg({ file, offset, base64: reader.result.split(",")[1] ?? "" });
    reader.onerror = () => (state.textContent = `The browser could not read ${files[file].name}`);
    reader.readAsDataURL(files[file].slice(offset, offset + PIECE));
  }

  // The input covers the whole box, so the browser also hands it whatever is dropped there.
  input.addEventListener("change", () => {
    files = [...input.files];
    input.value = "";
    if (files.length) model.send_msg({ files: files.map(({ name, size }) => ({ name, size })) });
  });
  model.on("wanted", () => {
    if (!model.wanted.done) return files.length && send(model.wanted);
    files = [];
    sending.delete(root);
    rest();
  });
  window.addEventListener("tame-reconnected", () => files.length && model.send_msg({ resume: true }));
  model.on(["caption", "label"], rest);
  rest();
  return root;
}
