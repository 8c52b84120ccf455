// Turns each `ui.area_field` into a combobox, with the map and "near me" among its options.
// It listens on the document and has one list for all, so a field that a script adds or clones works too.

const FIELD = "input[data-area]";
const PAUSE_MS = 150;
const NEAREST = 8;
const EARTH_METRES = 6371000;
const { words, map: mapOptions } = JSON.parse(document.querySelector("[data-area-picker]").dataset.areaPicker);

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const list = element("ul", { id: "area-options", role: "listbox", ariaLabel: words.areas });
const note = element("p", { className: "hint" });
const popup = element("div", { className: "suggestions", hidden: true }, list, note);
const spoken = element("p", { className: "unseen", ariaLive: "polite" });
const actions = new WeakMap();
let field, pause;
// Counts what was asked, so that a late answer to an earlier question is dropped.
let turn = 0;

function prepare(input) {
  if (!popup.isConnected) document.body.append(popup, spoken);
  Object.assign(input, { role: "combobox", ariaAutoComplete: "list", ariaExpanded: "false" });
  input.setAttribute("aria-controls", list.id);
  input.removeAttribute("aria-activedescendant");
}

function close() {
  turn += 1;
  clearTimeout(pause);
  popup.hidden = true;
  if (field) prepare(field);
}

function place() {
  if (popup.hidden) return;
  const box = field.getBoundingClientRect();
  const room = document.documentElement.clientWidth;
  const width = Math.min(Math.max(box.width, 500), room - 16);
  const left = Math.max(8, Math.min(box.left, room - width - 8));
  Object.assign(popup.style, { top: `${box.bottom + scrollY + 4}px`, left: `${left + scrollX}px`, width: `${width}px` });
}

function show(options, text) {
  list.replaceChildren(
    ...options.map(({ label, detail, act, className = "" }, number) => {
      const option = element("li", { id: `area-option-${number}`, role: "option", ariaSelected: "false", className }, label);
      if (detail) option.append(" ", element("span", { className: "detail nowrap" }, detail));
      actions.set(option, act);
      return option;
    }),
  );
  list.hidden = !options.length;
  list.scrollTop = 0;
  note.textContent = spoken.textContent = text;
  popup.hidden = false;
  field.ariaExpanded = String(options.length > 0);
  field.removeAttribute("aria-activedescendant");
  place();
}

function choose(input, label) {
  input.value = label;
  input.dispatchEvent(new Event("input", { bubbles: true }));
  input.dispatchEvent(new Event("change", { bubbles: true }));
  input.focus();
  close();
}

const areaOption = (label, detail) => ({ label, detail, act: () => choose(field, label) });
const otherWays = () => [
  ...(navigator.geolocation && isSecureContext ? [{ label: words.nearMe, act: showNearest, className: "way" }] : []),
  { label: words.onMap, act: showMap, className: "way" },
];

async function ask(path, query = {}) {
  const reply = await fetch(`/area-search${path}?${new URLSearchParams({ ...query, mode: field.dataset.area })}`);
  if (!reply.ok) throw new Error(reply.statusText);
  return reply.json();
}

// `browsing` is a click or an arrow key: where the field is settled, it offers all areas again.
async function suggest(browsing) {
  const mine = ++turn;
  try {
    let q = field.value.trim();
    let found = await ask("", { q });
    if (found.settled && browsing) found = await ask("", { q: (q = "") });
    if (mine !== turn) return;
    if (found.settled) return close();
    const areas = found.labels.map((label) => areaOption(label));
    const counted = found.count > areas.length ? words.many : words.count;
    const text = found.count ? counted.replace("{count}", found.count.toLocaleString(document.documentElement.lang)) : words.none;
    show(q ? [...areas, ...otherWays()] : [...otherWays(), ...areas], text);
  } catch {
    if (mine === turn) show([], words.offline);
  }
}

function metresBetween(here, pin) {
  const radians = Math.PI / 180;
  const east = (((pin.lon - here.longitude + 540) % 360) - 180) * Math.cos(here.latitude * radians);
  return Math.hypot(east, pin.lat - here.latitude) * radians * EARTH_METRES;
}

function distance(metres) {
  const [amount, unit] = metres < 995 ? [Math.round(metres / 10) * 10, "meter"] : [metres / 1000, "kilometer"];
  return amount.toLocaleString(document.documentElement.lang, { style: "unit", unit, maximumFractionDigits: 1 });
}

async function showNearest() {
  const mine = ++turn;
  show([], words.locating);
  const located = new Promise((found, failed) =>
    navigator.geolocation.getCurrentPosition(found, failed, { enableHighAccuracy: true, timeout: 15000, maximumAge: 30000 }),
  );
  const [position, pins] = await Promise.allSettled([located, ask("/positions")]);
  if (mine !== turn) return;
  if (!pins.value) return show([], words.offline);
  if (!pins.value.length) return show([], words.noPositions);
  if (!position.value) return show(otherWays(), words.notLocated);
  const measured = pins.value.map((pin) => [metresBetween(position.value.coords, pin), pin.name]);
  const nearest = measured.sort(([one], [other]) => one - other).slice(0, NEAREST);
  show(nearest.map(([metres, name]) => areaOption(name, distance(metres))), words.nearest);
}

async function showMap() {
  const [mine, input] = [++turn, field];
  const [pins, maps] = await Promise.all([ask("/positions"), import("./map.js")]).catch(() => []);
  if (mine !== turn) return;
  if (!pins?.length) return show([], pins ? words.noPositions : words.offline);
  close();
  const box = element("div", { className: "map", role: "region", ariaLabel: words.onMap });
  const leave = element("button", { type: "button", onclick: () => dialog.close() }, mapOptions.close);
  const dialog = element(
    "dialog",
    { className: "stack", ariaLabel: words.onMap },
    element("div", { className: "head" }, element("h2", {}, words.onMap), leave),
    box,
    element("p", { className: "hint" }, mapOptions.tiles ? words.tapOne : `${words.tapOne} ${words.noStreets}`),
  );
  document.body.append(dialog);
  dialog.showModal();
  const describe = (pin) => {
    const take = element("button", { type: "button", className: "main small" }, words.choose);
    take.addEventListener("click", () => {
      dialog.close();
      choose(input, pin.name);
    });
    return element("div", { className: "stack" }, element("b", {}, pin.name), take);
  };
  const drawing = maps.draw(box, { ...mapOptions, pins, describe, wheel: true });
  dialog.addEventListener("close", async () => {
    dialog.remove();
    (await drawing).remove();
  });
}

function step(by) {
  const options = [...list.children];
  const from = options.findIndex((option) => option.ariaSelected === "true");
  const next = options.at(from < 0 && by < 0 ? -1 : (from + by) % options.length);
  for (const option of options) option.ariaSelected = String(option === next);
  if (!next) return;
  field.setAttribute("aria-activedescendant", next.id);
  next.scrollIntoView({ block: "nearest" });
}

function onField(type, handle) {
  document.addEventListener(type, (event) => {
    if (!event.target.matches?.(FIELD)) return;
    if (field !== event.target) {
      close();
      prepare((field = event.target));
    }
    handle(event);
  });
}

onField("focusin", () => {});
// The browser's question about the position takes the focus from the window, but not from the field.
onField("focusout", () => document.hasFocus() && close());
onField("click", () => popup.hidden && suggest(true));
onField("input", () => {
  close();
  if (document.activeElement === field) pause = setTimeout(suggest, PAUSE_MS);
});
onField("keydown", (event) => {
  const active = !popup.hidden && list.querySelector("[aria-selected=true]");
  if (event.isComposing) return;
  if (event.key === "ArrowDown" && popup.hidden) suggest(true);
  else if (popup.hidden) return;
  else if (event.key === "ArrowDown" || event.key === "ArrowUp") step(event.key === "ArrowDown" ? 1 : -1);
  else if (event.key === "Enter" && active) actions.get(active)();
  else if (event.key === "Escape") close();
  else return;
  event.preventDefault();
});

// The focus stays in the field.
popup.addEventListener("mousedown", (event) => event.preventDefault());
popup.addEventListener("click", (event) => actions.get(event.target.closest("[role=option]"))?.());
addEventListener("resize", place);
addEventListener("scroll", place, true);

document.querySelectorAll(FIELD).forEach(prepare);
new MutationObserver(() => document.querySelectorAll(`${FIELD}:not([role])`).forEach(prepare)).observe(document.body, {
  childList: true,
  subtree: true,
});
