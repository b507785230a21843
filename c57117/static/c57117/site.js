// Small conveniences. Every page works without them.

// Something marked data-specifies="NAME" data-choice="N" shows only while that choice is made.
for (const marked of document.querySelectorAll("[data-specifies]")) {
  const { specifies, choice } = marked.dataset;
  const form = marked.closest("form");
  const isInput = marked.matches("input");
  const box = isInput ? marked.closest("[id^=div_]") : marked;
  const update = () => {
    box.hidden = !new FormData(form).getAll(specifies).includes(choice);
    if (isInput) marked.disabled = box.hidden;
  };
  form.addEventListener("change", (event) => event.target.name === specifies && update());
  if (!box.querySelector(".is-invalid")) update();
}

for (const button of document.querySelectorAll("[data-confirm]")) {
  button.addEventListener("click", (event) => confirm(button.dataset.confirm) || event.preventDefault());
}

// Ask before a half-filled form is thrown away.
for (const form of document.querySelectorAll("form.entry")) {
  let unsaved = Boolean(form.querySelector("[role=alert]"));
  form.addEventListener("input", () => (unsaved = true));
  form.addEventListener("submit", () => (unsaved = false));
  form.querySelector(".save-bar a")?.addEventListener("click", () => (unsaved = false));
  addEventListener("beforeunload", (event) => unsaved && event.preventDefault());
}

// Saving and downloading use what the page shows, so ask if its parameters have been edited since.
const parameters = () => [...document.querySelectorAll("main form[method=get]")]
  .flatMap((form) => [...new FormData(form)].filter(([, value]) => value !== "")).join();
const applied = parameters();
for (const action of document.querySelectorAll("main form[method=post] button, main a[download]")) {
  action.addEventListener("click", (event) => {
    const question = "You have changed a field and not applied it. Go on without that change?";
    if (parameters() !== applied && !confirm(question)) event.preventDefault();
  });
}

// Keep a search's URL short: a parameter that was empty and still is says nothing.
for (const form of document.querySelectorAll("form.filters")) {
  form.addEventListener("formdata", ({ formData }) => {
    for (const [name, value] of [...formData]) {
      if (value === "" && name !== "mva_over") formData.delete(name);
    }
  });
}

// A list's Edit button says whether it takes the ticked rows or all of them.
for (const button of document.querySelectorAll("[data-ticked]")) {
  const all = button.innerText;
  const update = () => {
    const count = new FormData(button.form).getAll("row").length;
    button.textContent = count ? button.dataset.ticked.replace("#", count) : all;
  };
  document.addEventListener("change", update);
  addEventListener("pageshow", update);
}

// A page that shows progress looks again until the work is done.
if (document.querySelector("[data-refresh]")) setTimeout(() => location.reload(), 1500);

// A slow part of a page replaces its stand-in when it is ready. If it fails, the stand-in's link remains.
for (const standIn of document.querySelectorAll("[data-load]")) {
  standIn.setAttribute("aria-busy", "true");
  fetch(standIn.dataset.load, { redirect: "error" })
    .then((response) => (response.ok ? response.text() : Promise.reject(response)))
    .then((html) => (standIn.outerHTML = html))
    .catch(() => standIn.removeAttribute("aria-busy"));
}

// A link to something inside a fold opens that fold.
const linked = document.getElementById(location.hash.slice(1));
if (linked?.closest("details:not([open])")) {
  linked.closest("details").open = true;
  linked.scrollIntoView();
}
