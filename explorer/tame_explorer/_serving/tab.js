// Keeps the address and the history in step with the page. See tab.py.
export function render({ model }) {
  let written = null, timer;
  function write() {
    timer = null;
    const { query, entry, visit, linked } = model.place;
    if (!visit) return;
    const how = written === null || written === entry ? "replaceState" : "pushState";
    history[how]({ visit, linked }, "", location.pathname + query);
    written = entry;
  }
  // A drag makes one entry, and Safari refuses more than a few a second.
  model.on("place", () => {
    clearTimeout(timer);
    if (written === null) write();
    else timer = setTimeout(write, 150);
  });
  window.addEventListener("popstate", () => {
    clearTimeout(timer);
    timer = null;
    written = model.place.entry;
    model.send_msg({ go: location.search });
  });

  window.addEventListener("beforeunload", (event) => {
    if (timer) write();
    const cutOff = document.getElementById("tame-connection")?.dataset.trying && !model.place.linked;
    if (model.fragile || cutOff || window.tameUploads?.size) event.preventDefault();
  });
  window.addEventListener("pagehide", () => model.send_msg({ farewell: true }));
  // A page that the browser had put by has said farewell, so it starts again and asks for its work.
  window.addEventListener("pageshow", (event) => event.persisted && location.reload());

  const returned = performance.getEntriesByType("navigation")[0]?.type === "back_forward";
  model.send_msg({ hello: history.state ?? {}, ...(returned && { go: location.search }) });
}
