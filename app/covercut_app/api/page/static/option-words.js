// Options, and the service's messages about them, in the words of the form.

import { byId, showMessage } from "./dom.js";
import { amount, capitalised, shortened, vertexCount } from "./words.js";

const LONGEST_VALUE = 90;
const KINDS = { partition: "balanced parts", communities: "communities" };
// The user's own text, which messages always quote.
const QUOTED = /(?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")/;
// The other options read the same on the form. The last five are also plain words: "must be apart".
const OPTION = /\b(?:[a-z]+(?:_[a-z]+)+|initial)\b|(?<=^|breaks |label in |the )(?:pin|together|apart)\b|(?<=^|breaks )(?:allowed|connected)\b/;
const QUOTED_OR_OPTION = new RegExp(`${QUOTED.source}|(${OPTION.source})`, "g");

export const plainTitle = (name) => capitalised(name.replaceAll("_", " "));
export const isLong = (value) => typeof value?.sha256 === "string";

function labelOf(name) {
  const control = [...byId("new-job").elements].find((each) => each.name === name);
  return control?.labels[0].firstChild.textContent.replace("(s)", "").trim();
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
      if (error.name !== "AbortError") showMessage(id, inFormWords(error.message));
    }
  };
}

export function valueInWords(name, value = null) {
  if (value === null) return "not set";
  if (name === "kind") return KINDS[value];
  if (name === "time_limit") return `${value} s`;
  if (isLong(value)) return `${amount(value.count, "entry", "entries")} (#${value.sha256.slice(0, 6)})`;
  return shortened(spelledOut(value), LONGEST_VALUE);
}

function spelledOut(value) {
  if (Array.isArray(value)) return value.map(spelledOut).join(value.some(Array.isArray) ? "; " : ", ");
  if (typeof value !== "object") return String(value);
  const isNested = Object.values(value).some((inner) => typeof inner === "object");
  return Object.entries(value).map(([key, inner]) => `${key}=${spelledOut(inner)}`).join(isNested ? "; " : ", ");
}

/** An option of a job, by the name of its file if it came from one. */
export function optionInWords({ options, files }, name) {
  const value = options[name];
  if (!files[name]) return valueInWords(name, value);
  return `${files[name]} (${vertexCount(isLong(value) ? value.count : Object.keys(value).length)})`;
}

/** `changes` are as in the job document. */
export const changesInWords = (changes) =>
  Object.entries(changes)
    .map(([name, { from, to }]) => `${titleOf(name)}: ${valueInWords(name, from)} → ${valueInWords(name, to)}`)
    .join(" · ");

export function changesBetween(before, after) {
  const [from, to] = [before, after].map(({ kind, options }) => ({ kind, ...options }));
  const differs = (name) => JSON.stringify(from[name]) !== JSON.stringify(to[name]);
  const names = Object.keys({ ...from, ...to }).filter(differs);
  return Object.fromEntries(names.map((name) => [name, { from: from[name], to: to[name] }]));
}
