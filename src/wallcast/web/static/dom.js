// Builds elements. Strings always become text nodes, so no name can turn into markup.

export const byId = (id) => document.getElementById(id);

export function el(tag, properties = {}, ...children) {
  const { style = {}, ...rest } = properties;
  const node = Object.assign(document.createElement(tag), rest);
  Object.assign(node.style, style);
  node.append(...children.flat().filter((child) => child || child === 0));
  return node;
}

export const button = (text, onclick, className = "") => el("button", { type: "button", onclick, className }, text);

export function field(label, control, className = "field") {
  control.ariaLabel = label;
  return el("label", { className }, el("span", {}, label), control);
}

export function options(choices) {
  return choices.map((choice) => (Array.isArray(choice) ? new Option(choice[1], choice[0]) : new Option(choice)));
}

export function select(choices, value, changed) {
  const node = el("select", { onchange: () => changed(node.value || undefined) }, options(choices));
  if (value && ![...node.options].some((option) => option.value === String(value))) node.append(new Option(value));
  node.value = value ?? "";
  return node;
}

export function parseNumber(text) {
  const plain = text.trim().replace("−", "-").replace(",", ".");
  return plain === "" ? undefined : Number(plain);
}

// An empty box stands for the usual value, which it shows in grey.
export function number(value, usual, changed, required = false) {
  const node = el("input", { inputMode: "decimal", value: value ?? "", placeholder: usual ?? "" });
  node.onchange = () => {
    const parsed = parseNumber(node.value);
    const good = Number.isFinite(parsed) || (parsed === undefined && !required);
    node.ariaInvalid = String(!good);
    node.setCustomValidity(good ? "" : "Give a number.");
    if (node.reportValidity()) changed(parsed);
  };
  return node;
}

export function text(value, changed) {
  const node = el("input", { value: value ?? "", onchange: () => changed(node.value.trim()) });
  return node;
}

// A box that is back at its usual state stores nothing.
export function checkbox(value, changed, usual = false) {
  const node = el("input", { type: "checkbox", checked: value ?? usual, onchange: () => changed(node.checked === usual ? undefined : node.checked) });
  return node;
}

// Enter runs `confirm`, if there is one.
export function showDialog(title, children, confirm) {
  const dialog = byId("dialog");
  const onsubmit = (event) => {
    event.preventDefault();
    confirm?.();
  };
  dialog.onclose = null;
  dialog.replaceChildren(el("form", { onsubmit }, el("h2", {}, title), children));
  if (!dialog.open) dialog.showModal();
  return dialog;
}

export const closeDialog = () => byId("dialog").close();

export function dialogButtons(word) {
  return el("div", { className: "row" }, button("Cancel", closeDialog), el("button", { className: "primary" }, word));
}
