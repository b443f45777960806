// Constraints as they are typed, and as the JSON that the API takes.

export const QUOTING_HINT = 'A label with a comma goes in double quotes, as in "Smith, J",B.';

const quoted = (label) => (/[",]|^\s|\s$/.test(label) ? `"${label.replaceAll('"', '""')}"` : label);
const unquoted = (text) => (/^"([^"]|"")*"$/.test(text) ? text.slice(1, -1).replaceAll('""', '"') : text);

function pins(text) {
  const parts = new Map();
  for (const line of text.split(/\r?\n/).filter((entry) => entry.trim())) {
    const [, typed, part] = line.match(/^\s*(.+?)\s*=\s*(\d+)\s*$/) ?? [];
    if (typed === undefined) throw new Error(`A pin is LABEL=PART with a part from 0, not "${line}".`);
    const label = unquoted(typed);
    if (parts.has(label) && parts.get(label) !== Number(part)) {
      throw new Error(`"${label}" is pinned to two parts.`);
    }
    parts.set(label, Number(part));
  }
  return Object.fromEntries(parts);
}

function groups(text) {
  // Spaces after a comma go, unless they are inside quotes.
  const tight = text.replace(/("[^"]*")|[ \t]*(,|^|$)[ \t]*/gm, "$1$2");
  const rows = d3.csvParseRows(tight).map((row) => row.filter(Boolean));
  return rows.filter((row) => row.length);
}

const pinLines = (parts) => Object.entries(parts).map(([label, part]) => `${quoted(label)}=${part}`);
const groupLines = (rows) => rows.map((row) => row.map(quoted).join(","));
const SPELLINGS = {
  pin: { read: pins, lines: pinLines },
  together: { read: groups, lines: groupLines },
  apart: { read: groups, lines: groupLines },
};

export function encodeConstraints(fields) {
  for (const [name, { read }] of Object.entries(SPELLINGS)) {
    const text = fields.get(name)?.trim();
    if (text) fields.set(name, JSON.stringify(read(text)));
    else fields.delete(name);
  }
}

/** Returns an option as one would type it, or null if a label's line break prevents that. */
export function asTyped(name, value) {
  if (!SPELLINGS[name]) return String(value);
  const lines = SPELLINGS[name].lines(value);
  return lines.some((line) => /[\r\n\u2028\u2029]/.test(line)) ? null : lines.join("\n");
}
