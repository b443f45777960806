// Building the page from text. Nothing here or elsewhere parses markup, so labels stay text.

export const byId = (id) => document.getElementById(id);

export function element(name, properties = {}, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}

/** Shows a message in its place, or hides the place when there is none. */
export function showMessage(id, message = "") {
  Object.assign(byId(id), { textContent: message, hidden: !message });
}

/** Wraps an action so that its failure is shown in the place `id`. */
export function reporting(id, action) {
  return async (...values) => {
    try {
      await action(...values);
    } catch (error) {
      if (error.name !== "AbortError") showMessage(id, error.message);
    }
  };
}

export function saveFile(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
