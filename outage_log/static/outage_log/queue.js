// Reviewing by keyboard, without reloading the page. Without this script, tick entries and press a verdict.
(() => {
  const form = document.getElementById("queue");
  if (!form) return;
  const rows = [...form.querySelectorAll("[data-entry]")];
  const status = document.getElementById("queue-status");
  const box = (row) => row.querySelector("[name=entry]");
  let place = 0;
  let unsaved = 0;
  // Verdicts are sent one after another, so that they arrive in the order of the keys.
  let sending = Promise.resolve();

  function mark(index, scroll = true) {
    rows[place].removeAttribute("aria-current");
    place = Math.max(0, Math.min(rows.length - 1, index));
    rows[place].setAttribute("aria-current", "true");
    if (scroll) rows[place].scrollIntoView({ block: "nearest" });
  }

  function show(row, verdict, answer) {
    const label = Object.assign(document.createElement("b"), { className: "d-block", textContent: answer.label });
    const href = answer.reports[row.dataset.entry];
    const link = Object.assign(document.createElement("a"), { className: "small", textContent: "Form 2", href });
    const warning = answer.warnings[row.dataset.entry];
    const caution = Object.assign(document.createElement("p"), { className: "caution small mb-0", textContent: warning });
    row.querySelector("[data-verdict]").replaceChildren(label, ...(href ? [link] : []), ...(warning ? [caution] : []));
    box(row).value = `${row.dataset.entry}:${verdict === "unreviewed" ? "" : verdict}`;
  }

  async function send(chosen, verdict, together) {
    const body = new URLSearchParams({ csrfmiddlewaretoken: form.elements.csrfmiddlewaretoken.value, verdict });
    for (const row of chosen) body.append("entry", box(row).value);
    if (together) body.append("together", "on");
    let answer = { message: "Not saved. Reload the page, and try again." };
    try {
      answer = await (await fetch(form.action, { method: "POST", body, headers: { Accept: "application/json" } })).json();
    } catch {
      // The server did not answer, or the user is signed out. The message above says enough.
    }
    status.textContent = answer.message;
    status.classList.toggle("refused", !answer.label);
    for (const row of chosen) {
      if (answer.label) show(row, verdict, answer);
      else row.querySelector("[data-verdict]").append(Object.assign(document.createElement("p"), { className: "problem", textContent: answer.message }));
    }
    if (--unsaved === 0 && answer.label) offerMore();
  }

  function decide(chosen, verdict, together) {
    unsaved++;
    sending = sending.then(() => send(chosen, verdict, together));
    mark(rows.indexOf(chosen.at(-1)) + 1);
  }

  // Decided entries have left the search, so "Next" would skip as many others.
  function offerMore() {
    const next = document.querySelector(".pager [rel=next]");
    if (new URLSearchParams(location.search).get("verdict") !== "unreviewed") return;
    if (next) Object.assign(next, { href: location.href, textContent: "Next unreviewed" });
    if (rows.every((row) => !box(row).value.endsWith(":"))) {
      status.append(" ", Object.assign(document.createElement("a"), { href: location.href, textContent: "This page is done: go on" }));
      status.lastChild.focus();
    }
  }

  form.addEventListener("submit", (event) => {
    if (form.elements.all.checked) {
      if (!confirm(`Give this verdict to all ${form.elements.all.value} entries that the search found?`)) event.preventDefault();
      return;
    }
    event.preventDefault();
    const ticked = rows.filter((row) => box(row).checked);
    const chosen = ticked.length ? ticked : [rows[place]];
    const [verdict, together] = [event.submitter.value, form.elements.together.checked];
    for (const each of [...ticked.map(box), form.elements.together]) each.checked = false;
    decide(chosen, verdict, together);
  });
  for (const button of form.querySelectorAll("[data-key=a]")) {
    button.hidden = false;
    button.addEventListener("click", (event) => {
      event.stopPropagation();
      decide([button.closest("[data-entry]")], button.value, false);
    });
  }

  document.addEventListener("keydown", (event) => {
    const typing = event.target.matches("input:not([type=checkbox]), select, textarea");
    if (typing || event.ctrlKey || event.metaKey || event.altKey || !/^[a-z]$/.test(event.key)) return;
    const button = form.querySelector(`[aria-keyshortcuts=${event.key}]`);
    if (event.key === "j" || event.key === "k") mark(place + (event.key === "j" ? 1 : -1));
    else if (event.key === "x") box(rows[place]).click();
    // A key that is held down must not decide a whole page.
    else if (!event.repeat) (button ?? rows[place].querySelector(`[data-key=${event.key}]`))?.click();
  });
  rows.forEach((row, index) => row.addEventListener("click", () => mark(index, false)));
  addEventListener("beforeunload", (event) => unsaved && event.preventDefault());
  mark(0, false);
})();
