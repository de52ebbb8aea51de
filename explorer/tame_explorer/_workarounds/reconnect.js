// Runs at each "connection_lost". Bokeh 3.9 opens a new socket and asks for the document again, but it
// throws on whatever is sent meanwhile, gives up after five tries, and cannot apply the answer.
// This is a function's body and not a module, so that it has run before Bokeh's first try.
const connection = cb_data.connection.deref();
const page = connection.session.document;

// The old socket may have left half a message behind.
connection._receiver = new connection._receiver.constructor();
if (document.getElementById("tame-connection")) return;

const banner = document.body.appendChild(document.createElement("div"));
banner.id = "tame-connection";
banner.role = "alert";
banner.dataset.trying = "yes";
banner.style = style;
banner.textContent = "The connection was lost, so the controls do nothing. Trying again; if this stays, reload the page.";
const retry = setInterval(() => cb_data.reconnect(), 5000);

// Until the document has come, nothing else goes out or comes in. Deleting these restores Bokeh's own.
const { send, send_with_reply } = connection;
let buffers;
connection.send = (message) => message.msgtype() === "PULL-DOC-REQ" && send.call(connection, message);
connection.send_with_reply = async (message) => {
  const reply = await send_with_reply.call(connection, message);
  buffers = reply.buffers;
  return reply;
};
page.apply_json_patch = () => {};

page.replace_with_json = ({ roots, callbacks }) => {
  clearInterval(retry);
  // A server that has forgotten this visit makes a new session, whose models may even have the same ids.
  if (!JSON.stringify(callbacks).includes(visit)) {
    banner.textContent = "The server no longer has this session. Reload the page to start again.";
    delete banner.dataset.trying;
    return connection.close();
  }
  delete connection.send;
  delete connection.send_with_reply;
  delete page.apply_json_patch;
  delete page.replace_with_json;
  // Sent as a patch, the document updates the models that the page has, and adds those that it missed.
  page.apply_json_patch({ events: roots.map((model) => ({ kind: "RootAdded", model })) }, buffers);
  banner.remove();
  window.dispatchEvent(new Event("tame-reconnected"));
};
