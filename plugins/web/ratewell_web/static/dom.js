// Builds elements. Text only ever becomes text nodes, so nothing from a user is read as markup.

function built(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
    else if (value === true) element.setAttribute(name, "");
    else if (value || value === 0 || value === "") element.setAttribute(name, value);
  }
  return fill(element, children);
}

/** Replace an element's contents. Lists are flattened, and what is false or empty is left out. */
export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(Boolean));
  return element;
}

export function el(tag, attributes = {}, ...children) {
  return built(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return built(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function button(text, onclick, attributes = {}) {
  return el("button", { type: "button", onclick, ...attributes }, text);
}

/** Make a table. `numbers` are the positions of the columns that align right. */
export function table(headers, rows, { numbers = [], footer, name } = {}) {
  const style = (at) => numbers.includes(at) && "number";
  const row = (cells) =>
    el(
      "tr",
      {},
      cells.map((cell, at) => el("td", { class: style(at) }, cell)),
    );
  const head = headers.map((text, at) => el("th", { scope: "col", class: style(at) }, text));
  return el(
    "table",
    { class: name },
    el("thead", {}, el("tr", {}, head)),
    el("tbody", {}, rows.map(row)),
    footer && el("tfoot", {}, row(footer)),
  );
}

let made = 0;

export function newId() {
  return `part-${++made}`;
}

export function announce(text) {
  fill(document.getElementById("status"), text);
}
