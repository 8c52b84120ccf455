// Makes the grid of rounds behave like a spreadsheet. Without this, its buttons add rows and its box takes a paste.

const grid = document.querySelector("[data-grid]");
const OF_THE_ROUND = ["start", "fixed_order", "margin_minutes"];

const stops = () => [...grid.querySelectorAll(".stop")];
const cell = (stop, column) => stop?.querySelector(`.${column} input:not([type=hidden])`);
const columnOf = (input) => input.name.split(".")[1];
const valueOf = (input) => (input?.type === "checkbox" ? input.checked : input?.value.trim());
const setValue = (input, value) => (input[input.type === "checkbox" ? "checked" : "value"] = value);

function addRow() {
  const last = stops().at(-1);
  const number = Number(last.querySelector("[data-number]").textContent) + 1;
  if (stops().length >= grid.dataset.most) return null;
  const stop = last.cloneNode(true);
  stop.querySelectorAll(".error").forEach((error) => error.remove());
  stop.querySelectorAll("[data-number]").forEach((each) => (each.textContent = number));
  for (const input of stop.querySelectorAll("input")) {
    input.name = `stops[${number - 1}].${columnOf(input)}`;
    if (input.type === "hidden") continue;
    setValue(input, "");
    input.removeAttribute("aria-invalid");
    input.removeAttribute("aria-describedby");
    const label = input.closest(".field").querySelector("label");
    label.htmlFor = input.id = input.id.replace(/-\d+-/, `-${number - 1}-`);
  }
  grid.append(stop);
  return stop;
}

// An empty van is shown as the one that it stands for.
function showVans() {
  let van = cell(stops()[0], "vehicle").dataset.only ?? "";
  for (const input of stops().map((stop) => cell(stop, "vehicle"))) {
    input.placeholder = van;
    van = valueOf(input) || van;
  }
}

function keepAnEmptyRow() {
  if ([...stops().at(-1).querySelectorAll("input:not([type=hidden])")].some(valueOf)) addRow();
  showVans();
}

// What the next row took from this one stays with it.
function remove(stop) {
  const next = stop.nextElementSibling ?? addRow();
  const agrees = (column) => [valueOf(cell(stop, column)), ""].includes(valueOf(cell(next, column)));
  const sameRound = agrees("vehicle") && agrees("date") && valueOf(cell(stop, "tour")) === valueOf(cell(next, "tour"));
  for (const column of valueOf(cell(next, "area")) ? ["vehicle", "date", ...(sameRound ? OF_THE_ROUND : [])] : []) {
    if (cell(next, column) && !valueOf(cell(next, column))) setValue(cell(next, column), valueOf(cell(stop, column)));
  }
  (next ?? stop.previousElementSibling).querySelector("[data-remove]").focus();
  stop.remove();
  showVans();
}

// One column fills the cells below. A table goes to the service, which finds out what its columns are.
function paste(event) {
  const text = event.clipboardData.getData("text/plain").replace(/(\r?\n)+$/, "");
  const lines = text.split(/\r?\n/);
  if (lines.length === 1 && !text.includes("\t")) return;
  event.preventDefault();
  const { form } = event.target;
  let stop = event.target.closest(".stop");
  if (/[\t;]/.test(text) || stops().indexOf(stop) + lines.length > grid.dataset.most) {
    form.elements.paste.value = [form.elements.paste.value, text].filter(Boolean).join("\n");
    form.requestSubmit(form.querySelector("[value=show]"));
    return;
  }
  for (const line of lines) {
    setValue(cell(stop, columnOf(event.target)), line.trim());
    stop = stop.nextElementSibling ?? addRow();
  }
  showVans();
}

if (grid) {
  grid.querySelectorAll("[data-remove]").forEach((button) => (button.hidden = false));
  grid.addEventListener("input", keepAnEmptyRow);
  grid.addEventListener("paste", paste);
  grid.addEventListener("click", ({ target }) => target.closest("[data-remove]") && remove(target.closest(".stop")));
  // On the window, so that the area picker has had the key first. Enter never sends a round that is half typed.
  addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.defaultPrevented || !event.target.matches("[data-grid] input")) return;
    event.preventDefault();
    const stop = event.target.closest(".stop");
    cell(event.shiftKey ? stop.previousElementSibling : stop.nextElementSibling, columnOf(event.target))?.focus();
  });
  showVans();
}
