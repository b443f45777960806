// Constraints as they are typed, and as the JSON that the API takes.

import { form } from "./form-fields.js";
import { quoted } from "./words.js";

export const QUOTING_HINT = 'A label with a comma goes in double quotes, as in "Smith, J",B.';

const isMapping = (value) => typeof value === "object" && !Array.isArray(value);
const unquoted = (text) => (/^"([^"]|"")*"$/.test(text) ? text.slice(1, -1).replaceAll('""', '"') : text);

// Where parts have names, a part stays text, which is a name before it is a number.
const asPart = (text) => (/^\d+$/.test(text) && !form.elements.part_names.value.trim() ? Number(text) : text);

function byLabel(text, readParts, rule, twice) {
  const entries = new Map();
  for (const line of text.split(/\r?\n/).filter((entry) => entry.trim())) {
    const [, typed, parts] = line.match(/^\s*(.+?)\s*=\s*((?:"[^"]*"|[^=])+?)\s*$/) ?? [];
    if (!parts?.trim()) throw new Error(`${rule}, not "${line}".`);
    const [label, value] = [unquoted(typed), readParts(parts)];
    if (entries.has(label) && String(entries.get(label)) !== String(value)) throw new Error(`"${label}" ${twice}.`);
    entries.set(label, value);
  }
  return Object.fromEntries(entries);
}

const pins = (text) => byLabel(text, (part) => asPart(unquoted(part)), "A pin is LABEL=PART", "is pinned to two parts");
const choices = (text) =>
  byLabel(text, (parts) => row(parts).map(asPart), "Allowed parts are LABEL=PART,PART", "has two lists of parts");

// Spaces after a comma go, unless they are inside quotes.
const csvRows = (text) => d3.csvParseRows(text.replace(/("[^"]*")|[ \t]*(,|^|$)[ \t]*/gm, "$1$2"));

function groups(text) {
  const rows = csvRows(text).map((cells) => cells.filter(Boolean));
  return rows.filter((cells) => cells.length);
}

const row = (text) => groups(text)[0] ?? [];
const everyCell = (text) => csvRows(text)[0]; // dropping a blank would shift the later parts' zones
const rowLine = (cells) => cells.map(quoted).join(",");
const labelLines = (entries) => Object.entries(entries).map(([label, parts]) => `${quoted(label)}=${rowLine([parts].flat())}`);
const SPELLINGS = {
  part_names: { read: row, lines: (names) => [rowLine(names)] },
  zones: { read: everyCell, lines: (names) => [rowLine(names)] },
  pin: { read: pins, lines: labelLines },
  allowed: { read: choices, lines: labelLines },
  together: { read: groups, lines: (rows) => rows.map(rowLine) },
  apart: { read: groups, lines: (rows) => rows.map(rowLine) },
  apart_zones: { read: groups, lines: (rows) => rows.map(rowLine) },
};

function limitsByResource(limits) {
  if (Object.keys(limits).some((name) => !/^\w[\w./-]*$/.test(name))) return JSON.stringify(limits);
  return Object.entries(limits).map((pair) => pair.join("=")).join("; ");
}

export function encodeConstraints(fields) {
  for (const [name, { read }] of Object.entries(SPELLINGS)) {
    const text = fields.get(name)?.trim();
    if (text) fields.set(name, JSON.stringify(read(text)));
    else fields.delete(name);
  }
}

/** Returns an option as one would type it, or null if a label's line break prevents that. */
export function asTyped(name, value) {
  if (!SPELLINGS[name]) return isMapping(value) ? limitsByResource(value) : String(value);
  const lines = SPELLINGS[name].lines(value);
  return lines.some((line) => /[\r\n\u2028\u2029]/.test(line)) ? null : lines.join("\n");
}
