// Building the page from text. Nothing here or elsewhere parses markup, so labels stay text.

export const byId = (id) => document.getElementById(id);

export function element(name, properties = {}, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}

export const table = (caption, ...rows) => element("table", {}, element("caption", {}, caption), ...rows);

export const tableRow = (heading, ...cells) =>
  element("tr", {}, element("th", { scope: "row" }, heading), ...cells.map((cell) => element("td", {}, cell)));

export const term = (name, ...meaning) => element("div", {}, element("dt", {}, name), element("dd", {}, ...meaning));

// Text that is set again would lose the reader's selection, and be announced again.
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** Shows a message in its place, or hides the place when there is none. */
export function showMessage(id, message = "") {
  setText(byId(id), message);
  byId(id).hidden = !message;
}

export function saveFile(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
