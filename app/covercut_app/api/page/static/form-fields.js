// The form's options: building their fields, marking the sections that hold any, and clearing them.

import { byId, element, setText } from "./dom.js";
import { plainTitle, titleOf } from "./option-words.js";

export const form = byId("new-job");

/** The options that would be sent, set or not. */
export const fieldsIn = (scope) => [...scope.querySelectorAll("[name]:enabled:not([name=kind])")];
/** What a field would send; for a checkbox that is off, nothing. */
export const textOf = (field) => (field.type !== "checkbox" || field.checked ? field.value : "");
export const isSet = (field) => textOf(field).trim() !== "";
export const unfold = (field) => field.closest("details")?.setAttribute("open", "");

export function fill(field, text) {
  if (field.type === "checkbox") field.checked = text === field.value;
  else field.value = text;
}

/** Tells the form of a change that a script has made. */
export const noteEdit = () => form.dispatchEvent(new Event("edit"));

export function addFields({ methods, objective, reading, default_time_limit }) {
  for (const [kind, method] of Object.entries(methods)) {
    byId(`${kind}-method`).append(...optionsOf(method));
  }
  form.elements.objective.append(...optionsOf(objective));
  for (const field of reading.filter(({ name }) => !form.elements[name])) {
    const control = field.choices ? element("select", {}, ...optionsOf(field)) : element("input");
    control.name = field.name;
    const label = element("label", {}, plainTitle(field.name), control, element("small", {}, field.help));
    byId(field.is_shared ? "shared-reading" : "reading").append(label);
  }
  for (const input of document.getElementsByName("time_limit")) input.placeholder = default_time_limit;
  for (const input of form.querySelectorAll(".side-file input")) {
    input.closest(".side-file").append(removeButton(input.name, () => (input.value = ""), input));
  }
  // A field inside a closed section could not show why it is invalid.
  form.addEventListener("invalid", ({ target }) => unfold(target), true);
}

// The default is sent as a blank, which the service takes as absent.
function optionsOf(field) {
  const others = field.choices.filter((choice) => choice !== field.default);
  return [new Option(field.default ?? "detect", ""), ...others.map((name) => new Option(name, name))];
}

/** The button goes once it is pressed, so `next` takes the keyboard's focus. */
export function removeButton(name, remove, next) {
  const onclick = () => {
    remove();
    next.focus();
    noteEdit();
  };
  const ariaLabel = `Remove ${titleOf(name)}`;
  return element("button", { type: "button", className: "quiet", ariaLabel, onclick }, "Remove");
}

export function showKind() {
  for (const fields of form.querySelectorAll("[data-kind]")) {
    fields.hidden = fields.disabled = fields.dataset.kind !== form.elements.kind.value;
  }
}

export function markSections() {
  for (const section of form.querySelectorAll("details")) {
    const titles = fieldsIn(section).filter(isSet).map((field) => titleOf(field.name));
    setText(section.querySelector(".mark"), titles.length ? `Set: ${titles.join(", ")}` : "");
  }
  for (const row of form.querySelectorAll(".side-file")) {
    row.querySelector("button").hidden = !isSet(row.querySelector("input"));
  }
}

export function clearFields(within = "") {
  for (const field of form.querySelectorAll(`${within} [name]:not([name=kind])`)) fill(field, "");
}

export function unfoldNamedIn(message) {
  const isNamed = (field) => message.toLowerCase().includes(titleOf(field.name).toLowerCase());
  fieldsIn(form).filter(isSet).filter(isNamed).forEach(unfold);
}
