// Options, and the service's messages about them, in the words of the form.

import { byId, showMessage } from "./dom.js";
import { forgetAfterOutage } from "./polling.js";
import { amount, capitalised, quoted, shortened, vertexCount } from "./words.js";

const LONGEST_VALUE = 90;
const KINDS = { partition: "balanced parts", communities: "communities" };
// The user's own text, which messages always quote.
const QUOTED = /(?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")/;
// The other options read the same on the form. The last six are also plain words: "must be apart".
const OPTION = /\b(?:[a-z]+(?:_[a-z]+)+|initial)\b|(?<=^|breaks |label in |the )(?:pin|together|apart)\b|(?<=^|breaks )(?:allowed|connected)\b|(?<=^|needs )zones\b/;
const QUOTED_OR_OPTION = new RegExp(`${QUOTED.source}|(${OPTION.source})`, "g");

export const plainTitle = (name) => capitalised(name.replaceAll("_", " "));
export const isLong = (value) => typeof value?.sha256 === "string";

function labelOf(name) {
  const control = [...byId("new-job").elements].find((each) => each.name === name);
  const words = control?.type === "checkbox" ? control.nextSibling : control?.labels[0].firstChild;
  return words?.textContent.replace("(s)", "").trim();
}

export const titleOf = (name) => (name === "kind" ? "Find" : (labelOf(name) ?? plainTitle(name)));

export const inFormWords = (message) =>
  message.replace(QUOTED_OR_OPTION, (whole, name) => (name && labelOf(name) ? `“${labelOf(name)}”` : whole));

/** Wraps an action so that its failure is shown in the place `id`. */
export function reporting(id, action) {
  return async (...values) => {
    try {
      await action(...values);
    } catch (error) {
      if (error.name === "AbortError") return;
      showMessage(id, inFormWords(error.message));
      if (error.isOutage) forgetAfterOutage(id);
    }
  };
}

export function valueInWords(name, value = null) {
  if (value === null) return name === "objective" ? "cut" : "not set";
  if (name === "kind") return KINDS[value];
  if (name === "time_limit") return `${value} s`;
  if (name === "connected") return value ? "required" : "not required";
  if (typeof value === "string") return shortened(value, LONGEST_VALUE);
  if (isLong(value)) return `${amount(value.count, "entry", "entries")} (#${value.sha256.slice(0, 6)})`;
  return shortened(spelledOut(value), LONGEST_VALUE);
}

function spelledOut(value) {
  if (Array.isArray(value)) return value.map(spelledOut).join(value.some(Array.isArray) ? "; " : ", ");
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value !== "object") return quoted(String(value));
  const isNested = Object.values(value).some((inner) => typeof inner === "object");
  return Object.entries(value).map(([key, inner]) => `${quoted(key)}=${spelledOut(inner)}`).join(isNested ? "; " : ", ");
}

/** An option of a job, by the name of its file if it came from one. */
export function optionInWords({ options, files }, name) {
  const value = options[name];
  if (!files[name]) return valueInWords(name, value);
  return `${files[name]} (${vertexCount(isLong(value) ? value.count : Object.keys(value).length)})`;
}

/** The name of the file that an option came from, or else its value. */
export const fileOrValue = (files, name, value) => files[name] ?? valueInWords(name, value);

/** `changes` are as in the job document; the files are those of the jobs before and after. */
export function changesInWords(changes, oldFiles, newFiles) {
  const inWords = ([name, { from, to }]) => {
    const [old, now] = [fileOrValue(oldFiles, name, from), fileOrValue(newFiles, name, to)];
    return `${titleOf(name)}: ${old} → ${now === old && newFiles[name] ? `another ${now}` : now}`;
  };
  return Object.entries(changes).map(inWords).join(" · ");
}

/** How the options of two jobs differ. */
export const differences = (before, after) => changesInWords(changesBetween(before, after), before.files, after.files);

/** What a job has where its options differ from another's. */
export function ownOptions(job, other) {
  const inWords = ([name, { to }]) => `${titleOf(name)}: ${fileOrValue(job.files, name, to)}`;
  return Object.entries(changesBetween(other, job)).map(inWords).join(" · ");
}

export function changesBetween(before, after) {
  const [from, to] = [before, after].map(({ kind, options }) => ({ kind, ...options }));
  const differs = (name) => JSON.stringify(from[name]) !== JSON.stringify(to[name]);
  const names = Object.keys({ ...from, ...to }).filter(differs);
  return Object.fromEntries(names.map((name) => [name, { from: from[name], to: to[name] }]));
}
