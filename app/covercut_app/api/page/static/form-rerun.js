// The form while it holds a stored job, to be changed and run again.

import { asTyped, encodeConstraints } from "./constraints.js";
import { byId, element } from "./dom.js";
import { clearFields, fieldsIn, form, isSet, removeButton, showKind } from "./form-fields.js";
import { isLong, optionInWords, titleOf } from "./option-words.js";

const FOR_EVERY_KIND = ["name", "time_limit", "seed", "workers"];

export class Rerun {
  #filled = new Map(); // the text that each field was given
  #kept = new Set(); // options that no field can hold: files, long ones, and those of the API alone
  #removed = new Set();

  constructor(job) {
    this.job = job;
    clearFields();
    form.elements.kind.value = job.kind;
    byId("afresh").checked = false;
    byId("kept").replaceChildren();
    showKind();
    const title = job.name === (job.files.file ?? null) ? {} : { name: job.name };
    for (const [name, value] of Object.entries({ ...title, ...job.options })) {
      if (!byId("reading").elements.namedItem(name)) this.#fill(name, value);
    }
  }

  #fill(name, value) {
    const field = fieldsIn(form).find((each) => each.name === name && each.type !== "file");
    const text = field && !isLong(value) ? asTyped(name, value) : null;
    if (text === null) return this.#kept.add(name);
    field.value = text;
    this.#filled.set(name, field.value);
  }

  #carries = (name) => form.elements.kind.value === this.job.kind || FOR_EVERY_KIND.includes(name);

  get #dropped() {
    return [...[...this.#removed].filter(this.#carries), ...(byId("afresh").checked ? ["initial"] : [])];
  }

  removeKept() {
    this.#removed = new Set(this.#kept);
  }

  showKept() {
    const gone = [...this.#dropped, ...fieldsIn(form).filter(isSet).map((field) => field.name)];
    const names = [...this.#kept].filter((name) => this.#carries(name) && !gone.includes(name));
    const entry = (name) => {
      const remove = removeButton(name, () => this.#removed.add(name), byId("solve"));
      return element("li", {}, element("span", {}, `${titleOf(name)}: ${optionInWords(this.job, name)}`), remove);
    };
    // A join keeps the buttons that are there, one of which may be under a press.
    d3.select("#kept")
      .selectAll("li")
      .data(names, (name) => name)
      .join((entering) => entering.append(entry));
    byId("kept-options").hidden = !names.length;
  }

  /** Returns only what was changed, since the service has the rest. */
  changes() {
    const [fields, cleared] = [new FormData(form), this.#dropped];
    for (const field of fieldsIn(form)) {
      const before = this.#carries(field.name) && this.#filled.get(field.name);
      if (field.value === before || !isSet(field)) fields.delete(field.name);
      if (before && !isSet(field)) cleared.push(field.name);
    }
    encodeConstraints(fields);
    for (const name of cleared) {
      if (!fields.has(name)) fields.set(name, name === "name" ? " " : "null");
    }
    return fields;
  }
}
