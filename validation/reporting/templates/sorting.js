// A click on a heading sorts its table: numbers by their unrounded value, blanks last.
const collator = new Intl.Collator(undefined, { numeric: true });

function sortKey(cell) {
  if (!("value" in cell.dataset)) return cell.textContent || null;
  const number = Number(cell.dataset.value.replace("inf", "Infinity"));
  return Number.isNaN(number) ? null : number;
}

function sortBy(heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const body = heading.closest("table").tBodies[0];
  const keyed = Array.from(body.rows, (row) => [sortKey(row.cells[heading.cellIndex]), row]);
  keyed.sort(([a], [b]) => {
    if (a === null || b === null) return (a === null) - (b === null);
    return sign * (typeof a === "number" ? (a > b) - (a < b) : collator.compare(a, b));
  });
  body.replaceChildren(); // at once: taking rows out one by one is slow in a long table
  body.append(...keyed.map(([, row]) => row));
}

for (const heading of document.querySelectorAll(".simlog th")) {
  heading.addEventListener("click", () => sortBy(heading));
}

// Paper cannot be clicked.
addEventListener("beforeprint", () => {
  for (const folded of document.querySelectorAll(".simlog details")) folded.open = true;
});
