// Constraints as they are typed, turned into the JSON that the API takes.

function pins(text) {
  const parts = new Map();
  for (const line of text.split(/\r?\n/).filter((entry) => entry.trim())) {
    const [, label, part] = line.match(/^\s*(.+?)\s*=\s*(\d+)\s*$/) ?? [];
    if (label === undefined) throw new Error(`A pin is LABEL=PART with a part from 0, not “${line}”.`);
    if (parts.has(label) && parts.get(label) !== Number(part)) {
      throw new Error(`“${label}” is pinned to two parts.`);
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

export function encodeConstraints(fields) {
  for (const [name, parse] of Object.entries({ pin: pins, together: groups, apart: groups })) {
    const text = fields.get(name)?.trim();
    if (text) fields.set(name, JSON.stringify(parse(text)));
    else fields.delete(name);
  }
}
