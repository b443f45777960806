// The form while it holds a stored job, to be changed and run again.

import { asTyped, encodeConstraints } from "./constraints.js";
import { byId, element } from "./dom.js";
import { clearFields, fieldsIn, fill, form, isSet, removeButton, showKind, textOf, unfold } from "./form-fields.js";
import { isLong, optionInWords, titleOf } from "./option-words.js";

const FOR_EVERY_KIND = ["name", "time_limit", "seed", "workers"];
const ASKING = "Give it again for the new graph, or remove it.";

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
      const reading = byId("reading").elements.namedItem(name); // of use only to a newer graph file
      if (reading) reading.value = value;
      else this.#fill(name, value);
    }
  }

  #fill(name, value) {
    const field = fieldsIn(form).find((each) => each.name === name && each.type !== "file");
    const text = field && !isLong(value) ? asTyped(name, value) : null;
    if (text === null) return this.#kept.add(name);
    fill(field, text);
    this.#filled.set(name, textOf(field));
  }

  #carries = (name) => form.elements.kind.value === this.job.kind || FOR_EVERY_KIND.includes(name);

  get #dropped() {
    return [...this.#removed].filter(this.#carries);
  }

  get #stillKept() {
    const gone = [...this.#dropped, ...fieldsIn(form).filter(isSet).map((field) => field.name)];
    return [...this.#kept].filter((name) => this.#carries(name) && !gone.includes(name));
  }

  // The job's document holds only a hash of a long option, and a file may not fit another graph.
  #staysWithGraph = (name) => name in this.job.files || isLong(this.job.options[name]);

  removeKept() {
    this.#removed = new Set(this.#kept);
  }

  showKept(isForOtherGraph) {
    const names = this.#stillKept;
    const isAskedFor = (name) => isForOtherGraph && this.#staysWithGraph(name);
    const entry = (name) => {
      const remove = removeButton(name, () => this.#removed.add(name), byId("solve"));
      return element("li", {}, element("span"), remove);
    };
    // A join keeps the buttons that are there, one of which may be under a press.
    d3.select("#kept")
      .selectAll("li")
      .data(names, (name) => name)
      .join((entering) => entering.append(entry))
      .select("span")
      .classed("warning", isAskedFor)
      .text((name) => `${titleOf(name)}: ${optionInWords(this.job, name)}${isAskedFor(name) ? `. ${ASKING}` : ""}`);
    byId("kept-options").hidden = !names.length;
  }

  /** Adds the kept options to the upload of another graph, or asks for those that cannot go with it. */
  addKept(fields) {
    for (const name of this.#stillKept) {
      const value = this.job.options[name];
      if (this.#staysWithGraph(name)) {
        fieldsIn(form).filter((field) => field.name === name).forEach(unfold);
        throw new Error(`The earlier job had “${titleOf(name)}”. ${ASKING}`);
      }
      fields.set(name, typeof value === "object" ? JSON.stringify(value) : value);
    }
  }

  /** Returns only what was changed, since the service has the rest. */
  changes() {
    const [fields, cleared] = [new FormData(form), this.#dropped];
    for (const field of fieldsIn(form)) {
      const before = this.#carries(field.name) && this.#filled.get(field.name);
      if (textOf(field) === before || !isSet(field)) fields.delete(field.name);
      if (before && !isSet(field)) cleared.push(field.name);
    }
    encodeConstraints(fields);
    for (const name of cleared) {
      if (!fields.has(name)) fields.set(name, name === "name" ? " " : "null");
    }
    if (byId("afresh").checked) fields.set("warm_start", "false");
    return fields;
  }
}
