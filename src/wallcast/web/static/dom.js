// Builds elements. Strings always become text nodes, so no name can turn into markup.

export const byId = (id) => document.getElementById(id);

export function el(tag, properties = {}, ...children) {
  const { style = {}, ...rest } = properties;
  const node = Object.assign(document.createElement(tag), rest);
  Object.assign(node.style, style);
  node.append(...children.flat(Infinity).filter((child) => child || child === 0));
  return node;
}

export const button = (text, onclick, className = "") => el("button", { type: "button", onclick, className }, text);

export const heading = (title) => el("h2", {}, title);
export const note = (words, className = "muted") => el("p", { className }, words);
export const row = (...buttons) => el("div", { className: "row" }, ...buttons);
export const capitalised = (words) => words[0].toUpperCase() + words.slice(1);
export const fileName = (path) => path.split(/[\\/]/).at(-1);
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
// Rounded down, so that a near miss never reads as the target.
export const percent = (share) => `${Math.floor(share * 10 + 1e-9) / 10}%`;

export function icon(outline, side) {
  const [svg, path] = ["svg", "path"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
  svg.setAttribute("viewBox", `0 0 ${side} ${side}`);
  path.setAttribute("d", outline);
  svg.append(path);
  return svg;
}

export function field(label, control, className = "field") {
  control.ariaLabel = label;
  return el("label", { className }, el("span", {}, label), control);
}

export function tick(label, control) {
  control.ariaLabel = label;
  return el("label", { className: "tick" }, control, label);
}

export function options(choices) {
  return choices.map((choice) => (Array.isArray(choice) ? new Option(choice[1], choice[0]) : new Option(choice)));
}

export function select(choices, value, changed) {
  const node = el("select", { onchange: () => changed(node.value || undefined) }, options(choices));
  if (
    value !== undefined &&
    value !== null &&
    value !== "" &&
    ![...node.options].some((option) => option.value === String(value))
  )
    node.append(new Option(fileName(String(value)), value));
  node.value = value ?? "";
  return node;
}

export function parseNumber(text) {
  const plain = text.trim().replace("−", "-").replace(",", ".");
  return plain === "" ? undefined : Number(plain);
}

// An empty box stands for the usual value, which it shows in grey.
export function number(value, usual, changed, required = false) {
  const node = el("input", {
    inputMode: "decimal",
    value: typeof value === "number" ? Number(value.toPrecision(7)) : (value ?? ""),
    placeholder: usual ?? "",
  });
  node.onchange = () => {
    const parsed = parseNumber(node.value);
    const good = Number.isFinite(parsed) || (parsed === undefined && !required);
    node.ariaInvalid = String(!good);
    node.setCustomValidity(good ? "" : "Give a number.");
    if (node.reportValidity()) changed(parsed);
  };
  return node;
}

export function text(value, changed, placeholder = "") {
  const node = el("input", { value: value ?? "", placeholder, onchange: () => changed(node.value.trim()) });
  return node;
}

// A box that is back at its usual state stores nothing.
export function checkbox(value, changed, usual = false) {
  const node = el("input", {
    type: "checkbox",
    checked: value ?? usual,
    onchange: () => changed(node.checked === usual ? undefined : node.checked),
  });
  return node;
}

// Gives the files that the user picks. If none is picked, it never settles.
export function chooseFiles(multiple = false) {
  const chooser = Object.assign(byId("chooser"), { multiple, value: "" });
  return new Promise((resolve) => {
    chooser.onchange = () => chooser.files.length && resolve([...chooser.files]);
    chooser.click();
  });
}

// What is being done and a bar, for a task's state. With no share yet, the bar only moves to and fro.
export const progressOf = ({ what, share }) => [
  el("p", {}, what),
  el("progress", share > 0 ? { max: 1, value: share } : {}),
];

// The server's tables and sentences. A table is [header, rows, a < or > for each column].
export function blocksOf(blocks) {
  const line = (tag, cells, sides) =>
    el(
      "tr",
      {},
      cells.map((cell, i) => el(tag, { style: { textAlign: sides[i] === "<" ? "left" : "right" } }, cell)),
    );
  const table = ([header, rows, sides]) =>
    el(
      "table",
      {},
      line("th", header, sides),
      rows.map((cells) => line("td", cells, sides)),
    );
  return blocks.flatMap((block) => (Array.isArray(block[0]) ? table(block) : block.map((words) => note(words, ""))));
}
