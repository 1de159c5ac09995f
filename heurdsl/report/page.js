// Sorting, filtering and marking. The page is complete without this, and no text in it is ever parsed as HTML.
"use strict";

const keysOf = (element) => element.getAttribute("data-rows")?.split(" ") ?? [];
const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
const plain = (text) => text.normalize("NFKC").toLowerCase();

const standingFor = new Map(); // a row of the answer -> the elements that stand for it
for (const element of document.querySelectorAll("[data-rows]")) {
  for (const key of keysOf(element)) {
    if (!standingFor.has(key)) standingFor.set(key, []);
    standingFor.get(key).push(element);
  }
}

// Marking

let pointed = null;
let marked = new Set();

function point(event) {
  const element = event.target.closest?.("[data-rows]") ?? null;
  if (element === pointed) return;
  pointed = element;
  for (const each of marked) each.classList.remove("marked");
  marked = new Set(element ? keysOf(element).flatMap((key) => standingFor.get(key)) : []);
  const shown = new Set([element?.closest(".drawing, .rows")]); // what is under the pointer stays put
  for (const each of marked) {
    each.classList.add("marked");
    const pane = each.closest(".drawing, .rows");
    if (pane && !each.hidden && !each.matches(".line") && !shown.has(pane)) {
      shown.add(pane);
      reveal(each, pane);
    }
  }
}

// Unlike scrollIntoView, this never moves the page itself.
function reveal(element, pane) {
  const [inner, outer] = [element.getBoundingClientRect(), pane.getBoundingClientRect()];
  if (inner.top < outer.top + 30 || inner.bottom > outer.bottom) {
    pane.scrollTop += (inner.top + inner.bottom - outer.top - outer.bottom) / 2;
  }
}

document.addEventListener("pointerover", point);

for (const board of document.querySelectorAll(".board")) {
  const whole = make("input", { type: "checkbox" });
  const label = make("label", { className: "whole" });
  label.append(whole, " whole picture");
  board.querySelector(".pictures").prepend(label);
  whole.addEventListener("change", () => board.classList.toggle("docked", !whole.checked));
  board.classList.add("docked");
}

// Sorting: up, down, and back to the answer's own order. Blank cells come last.

const collator = new Intl.Collator(undefined, { numeric: true });

function sortKey(cell) {
  if (cell.textContent === "") return null;
  const isNumber = "order" in cell.dataset || cell.classList.contains("n");
  return isNumber ? Number(cell.dataset.order ?? cell.textContent) : cell.textContent;
}

function compare(a, b, sign) {
  if (a === null || b === null) return (a === null) - (b === null);
  if (typeof a === "number" && typeof b === "number") return sign * ((a > b) - (a < b));
  return sign * collator.compare(a, b);
}

function addSorting(table) {
  const [body, headers] = [table.tBodies[0], [...table.tHead.rows[0].cells]];
  const original = [...body.rows];
  headers.forEach((header, at) => {
    header.tabIndex = 0; // not a button: Chromium prints none in a header that repeats
    header.addEventListener("keydown", (event) => event.key === "Enter" && header.click());
    header.addEventListener("click", () => {
      const order = { null: "ascending", ascending: "descending" }[header.getAttribute("aria-sort")];
      for (const each of headers) each.removeAttribute("aria-sort");
      let rows = original;
      if (order) {
        header.setAttribute("aria-sort", order);
        const keyed = original.map((row) => [sortKey(row.cells[at]), row]);
        rows = keyed.sort(([a], [b]) => compare(a, b, order === "ascending" ? 1 : -1)).map(([, row]) => row);
      }
      body.replaceChildren();
      for (const row of rows) body.append(row);
    });
  });
}

// Filtering: a row stays if it holds every word. `column=value` asks for that whole value.

const filteredOut = new Map(); // a table -> the rows of the answer that only its hidden rows stand for

function tests(query, columns) {
  const words = plain(query).replace(/\s*=\s*/g, "=").match(/(?:"[^"]*"?|[^\s"])+/g) ?? [];
  return words.map((quoted) => {
    const word = quoted.replaceAll('"', "");
    const at = columns.findIndex((column) => word.startsWith(`${column}=`));
    if (at >= 0) return (cells) => cells[at] === word.slice(columns[at].length + 1);
    return (cells) => cells.some((cell) => cell.includes(word));
  });
}

function addFilter(table) {
  const textsOf = (row) => [...row.cells].map((cell) => plain(cell.textContent));
  const [head, rows] = [table.tHead.rows[0], [...table.tBodies[0].rows]];
  const quoted = (cell) => cell.textContent.replace(/^.*\s.*$/, '"$&"');
  const example = `${quoted(head.cells[0])}=${quoted(rows[0].cells[0])}`;
  const input = make("input", { type: "search", placeholder: `Filter: any text, or ${example}` });
  input.setAttribute("aria-label", "Filter the rows");
  const [line, count] = [make("p", { className: "filter" }), make("output", { className: "note" })];
  line.append(input, count);
  table.parentElement.before(line);
  let texts;
  input.addEventListener("input", () => {
    texts ??= rows.map(textsOf);
    const wanted = tests(input.value, textsOf(head));
    rows.forEach((row, at) => (row.hidden = !wanted.every((test) => test(texts[at]))));
    const kept = rows.filter((row) => !row.hidden);
    count.textContent = wanted.length ? `${kept.length} of ${rows.length} rows match ${input.value}` : "";
    const out = new Set(rows.filter((row) => row.hidden).flatMap(keysOf));
    for (const key of kept.flatMap(keysOf)) out.delete(key);
    filteredOut.set(table, out);
    fadePictures();
  });
}

function fadePictures() {
  const sets = [...filteredOut.values()];
  for (const shape of document.querySelectorAll("svg [data-rows]")) {
    shape.classList.toggle("filtered", keysOf(shape).every((key) => sets.some((out) => out.has(key))));
  }
}

for (const table of document.querySelectorAll(".sortable table")) {
  if (table.tBodies[0].rows.length > 1) {
    addFilter(table);
    addSorting(table);
  }
}
