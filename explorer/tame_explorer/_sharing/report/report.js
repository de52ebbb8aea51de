// Searches and sorts the pairs. Names reach the page only as textContent.
const { names, rows, standing, placed } = JSON.parse(document.getElementById("data").textContent);
const [search, count, more, table] = ["search", "count", "more", "pairs"].map((id) => document.getElementById(id));
const page = Math.max(table.tBodies[0].rows.length, 1);
let shown = page;

function draw() {
  const word = search.value.trim().toLowerCase();
  const named = (row, test) => row.slice(0, names).some((name, k) => k !== standing && test(name.toLowerCase()));
  const exact = (row) => named(row, (name) => name === word);
  let hits = rows.filter((row) => named(row, (name) => name.includes(word))), missing = [];
  if (!hits.length) {
    // A list: each name must match whole, and is cut at its spaces only if it does not.
    const known = new Set(rows.flatMap((row) => row.slice(0, names).map((name) => name.toLowerCase())));
    const pieces = word.split(/[,;\t]/).map((piece) => piece.trim());
    const wanted = new Set(pieces.flatMap((piece) => (known.has(piece) ? piece : piece.split(/\s+/))).filter(Boolean));
    hits = rows.filter((row) => named(row, (name) => wanted.has(name)));
    missing = [...wanted].filter((name) => !known.has(name));
  }
  const found = word ? [...hits.filter(exact), ...hits.filter((row) => !exact(row))] : hits;
  table.tBodies[0].replaceChildren();
  for (const row of found.slice(0, shown)) {
    const line = table.tBodies[0].insertRow();
    if (row[standing]?.endsWith(placed)) line.className = "placed";
    row.forEach((value, k) => {
      Object.assign(line.insertCell(), { textContent: value.toLocaleString("en", { maximumSignificantDigits: 9 }), className: k < names ? "" : "number" });
    });
  }
  count.textContent = found.length ? `${Math.min(shown, found.length)} of ${found.length.toLocaleString("en")} pairs` : "No pair has that name.";
  if (found.length && missing.length) count.textContent += `. In no pair: ${missing.join(", ")}`;
  more.hidden = found.length <= shown;
}

[...table.tHead.rows[0].cells].forEach((head, k, heads) => {
  const button = Object.assign(document.createElement("button"), { textContent: head.textContent });
  head.replaceChildren(button);
  button.onclick = () => {
    const rising = head.ariaSort ? head.ariaSort === "descending" : k < names;
    heads.forEach((other) => other.removeAttribute("aria-sort"));
    head.ariaSort = rising ? "ascending" : "descending";
    const order = (a, b) => (a === "") - (b === "") || (a < b ? -1 : +(a > b)) * (rising ? 1 : -1);
    rows.sort((a, b) => order(a[k], b[k]));
    draw();
  };
});
search.oninput = () => ((shown = page), draw());
// A box of one line would drop the line breaks of a pasted column.
search.onpaste = (event) => {
  event.preventDefault();
  search.setRangeText(event.clipboardData.getData("text").trim().replace(/[\r\n]+/g, ", "), search.selectionStart, search.selectionEnd, "end");
  search.oninput();
};
more.onclick = () => ((shown += 10 * page), draw());
draw();
