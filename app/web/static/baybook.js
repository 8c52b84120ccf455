// Small helps. Every page works without them.

const RESEND_AFTER_MS = 3000;
const lastSent = new WeakMap();

document.addEventListener("submit", (event) => {
  const form = event.target;
  const again = form.method === "post" && Date.now() - (lastSent.get(form) ?? 0) < RESEND_AFTER_MS;
  if (again || (form.dataset.confirm && !window.confirm(form.dataset.confirm))) {
    event.preventDefault();
  } else {
    lastSent.set(form, Date.now());
  }
});

for (const button of document.querySelectorAll("[data-print]")) {
  button.hidden = false;
  button.addEventListener("click", () => window.print());
}

for (const input of document.querySelectorAll("input[readonly]")) {
  input.addEventListener("focus", () => input.select());
}

// `data-copy` is the id of the input to copy from. A page that is not served securely has no clipboard.
for (const button of navigator.clipboard ? document.querySelectorAll("[data-copy]") : []) {
  button.hidden = false;
  button.addEventListener("click", async () => {
    await navigator.clipboard.writeText(document.getElementById(button.dataset.copy).value);
    button.textContent = button.dataset.copied;
  });
}

// On a phone a row is shown as a card, in which each cell needs its heading.
for (const table of document.querySelectorAll("table[data-cards]")) {
  const headings = [...table.tHead.rows[0].cells].map((cell) => (cell.firstElementChild ? "" : cell.textContent));
  for (const row of table.tBodies[0].rows) {
    for (const cell of row.cells) {
      if (cell.colSpan === 1 && cell.tagName === "TD") cell.dataset.label = headings[cell.cellIndex];
      if (!cell.textContent.trim() && !cell.firstElementChild) cell.classList.add("blank");
    }
  }
  table.classList.add("cards");
}

const marked = document.querySelector("[aria-invalid=true]");
marked?.closest("details")?.setAttribute("open", "");
marked?.focus();

// A driver's page keeps up with the street, unless the driver is in the middle of something.
const REFRESH_MS = 60000;
if (document.querySelector("[data-refresh]")) {
  setInterval(() => {
    if (!document.hidden && !document.querySelector("details[open]")) location.replace(location.href.split("#")[0]);
  }, REFRESH_MS);
}
