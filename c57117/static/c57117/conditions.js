// Helps to write a report's conditions: pick an item, a sign and a value, and they are added to the text.
const items = JSON.parse(document.getElementById("filter-items").textContent);
const SIGNS = { "=": "is", "!=": "is not", ">=": "is at least", ">": "is over", "<=": "is at most", "<": "is under" };

function element(tag, properties, children = []) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

for (const input of document.querySelectorAll("[data-conditions]")) {
  const groups = [...new Set(items.map((each) => each.form))].map((label) =>
    element("optgroup", { label }, items.filter((each) => each.form === label).map((each) => new Option(each.title, each.name))),
  );
  const item = element("select", { className: "form-select form-select-sm", ariaLabel: "Add a condition" }, [new Option("Add a condition…", ""), ...groups]);
  const rest = element("span");
  input.parentElement.append(element("div", { className: "condition" }, [item, rest]));

  item.addEventListener("change", () => {
    const chosen = items.find((each) => each.name === item.value);
    if (!chosen) return rest.replaceChildren();
    const signs = Object.entries(SIGNS).slice(0, chosen.ordered ? 6 : 2);
    const sign = element("select", { className: "form-select form-select-sm", ariaLabel: "Sign" }, signs.map(([code, text]) => new Option(text, code)));
    const value = chosen.values.length
      ? element("select", { className: "form-select form-select-sm", ariaLabel: "Value" }, [...chosen.values, "not stated"].map((text) => new Option(text)))
      : element("input", { className: "form-control form-control-sm", ariaLabel: "Value" });
    const add = element("button", { type: "button", className: "btn btn-sm btn-outline-primary", textContent: "Add" });
    const write = () => {
      if (!value.isConnected || !value.value.trim()) return;
      input.value = [input.value.trim(), `${chosen.name} ${sign.value} ${value.value.trim()}`].filter(Boolean).join(" and ");
      item.value = "";
      rest.replaceChildren();
    };
    add.addEventListener("click", write);
    // A condition that was picked but not added is meant all the same.
    input.form.addEventListener("submit", write);
    rest.replaceChildren(sign, value, add);
  });
}
