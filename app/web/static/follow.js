// Keeps the part of a page that `parts.followed` marks up to date, until its work is finished.
// Only the end is announced, the focus stays where it is, and the reader can pause it.

(() => {
  const FIRST_WAIT_MS = 1500;
  const LONGEST_WAIT_MS = 10000;

  const bar = document.querySelector("[data-follow]");
  if (!bar) return;
  const part = document.getElementById("followed");
  const pause = bar.querySelector("[aria-pressed]");
  const refresh = bar.querySelector("a");
  let wait = FIRST_WAIT_MS;
  let shown = part.innerHTML;

  const isPaused = () => pause.getAttribute("aria-pressed") === "true";
  const isTyping = () => [...part.querySelectorAll("input:not([type=hidden], [type=checkbox])")].some(
    (input) => input === document.activeElement || input.value !== input.defaultValue,
  );
  const nameOf = (control) => control.getAttribute("href") ?? control.getAttribute("aria-label") ?? control.textContent;

  function replaceWith(fresh) {
    if (fresh.innerHTML === shown) return;
    shown = fresh.innerHTML;
    const focused = part.contains(document.activeElement) ? nameOf(document.activeElement) : null;
    const opened = [...part.querySelectorAll("details[open] > summary")].map(nameOf);
    part.replaceChildren(...fresh.childNodes);
    labelCards(part);
    for (const summary of part.querySelectorAll("summary")) {
      if (opened.includes(nameOf(summary))) summary.parentElement.open = true;
    }
    if (focused !== null) {
      const controls = [...part.querySelectorAll("a, button, summary, [tabindex]")];
      (controls.find((control) => nameOf(control) === focused) ?? part).focus({ preventScroll: true });
    }
  }

  function stop(text, canRefresh) {
    if (bar.contains(document.activeElement)) part.focus({ preventScroll: true });
    bar.querySelector("[role=status]").textContent = text;
    pause.hidden = true;
    refresh.hidden = !canRefresh;
  }

  // Whether there is more to wait for.
  async function look() {
    if (document.hidden || isPaused() || isTyping()) return true;
    const reply = await fetch(refresh.href, { headers: { Accept: "text/html" } });
    if (reply.status === 429 || reply.status >= 500) return true;
    const page = new DOMParser().parseFromString(await reply.text(), "text/html");
    const fresh = page.getElementById("followed");
    if (!fresh) {
      stop(bar.dataset.lost, true);
      return false;
    }
    if (isPaused() || isTyping()) return true;
    replaceWith(fresh);
    if (page.querySelector("[data-follow]")) return true;
    stop(bar.dataset.follow, false);
    return false;
  }

  async function follow() {
    // The network may be back by the next look.
    if (await look().catch(() => true)) setTimeout(follow, (wait = Math.min(LONGEST_WAIT_MS, wait * 1.15)));
  }

  pause.hidden = false;
  pause.addEventListener("click", () => pause.setAttribute("aria-pressed", String(!isPaused())));
  setTimeout(follow, wait);
})();
