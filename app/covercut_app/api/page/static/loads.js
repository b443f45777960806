// Each part's load against its limit, and the weight between parts.

import { byId, element, table, tableRow } from "./dom.js";
import { amount, figure, hasNets, inZone, partNames, partNoun } from "./words.js";

const MOST_ROWS_UNSCROLLED = 50;
const LONGEST_BESIDE = 8; // letters of a name beside its bar; longer ones would leave the figures no room

/** Shows every row at once, unless they would run over several screens. */
export function showTables(id, tables) {
  byId(id).replaceChildren(...tables);
  byId(id).classList.toggle("long", byId(id).querySelectorAll("tr").length > MOST_ROWS_UNSCROLLED);
}

/** A bar that is filled to `share`, beside the `text` that says the same. */
function gauge(share, text, colour = "") {
  const fill = element("span");
  Object.assign(fill.style, { width: `${100 * Math.min(share || 0, 1)}%`, background: colour });
  return element("div", { className: "gauge" }, element("span", { ariaHidden: "true" }, fill), text);
}

/** Returns a bar for each entry, which is full at its limit, or without one, at the largest load. */
export function loadGauges(entries, colours = []) {
  const largest = d3.max(entries, ({ load }) => load);
  return entries.map(({ load, limit, minimum }, index) => {
    if (load === null) return "–";
    const text = limit === null ? figure(load) : `${figure(load)} of ${figure(limit)}`;
    const bar = gauge(load / (limit ?? largest), text, colours[index]);
    if (minimum) bar.append(element("small", {}, `at least ${figure(minimum)}`));
    bar.classList.toggle("broken", load > (limit ?? load) || load < minimum);
    return bar;
  });
}

export function loadCaption(resource, entries) {
  const name = entries.some(({ limit }) => limit !== null) ? "Load against limit" : "Size";
  return resource === "size" ? name : `${name}: ${resource}`;
}

export function showLoads(job, { picture, parts, names, zones, loads, between, pairs }) {
  const nameOf = partNames({ parts, names });
  const colours = parts.map((part) => picture.groups.find((group) => group.part === part)?.colour);
  const headings = parts.map((part, index) => inZone(nameOf(part) ?? `${partNoun(job)} ${part}`, zones?.[index]));
  const tables = Object.entries(loads).map(([resource, entries]) => {
    const rows = loadGauges(entries, colours).map((bar, index) => tableRow(headings[index], bar));
    const isAll = job.parts ? parts.length === job.parts : picture.groups.every(({ part }) => part !== null);
    return table(`${loadCaption(resource, entries)}${isAll ? "" : ", of those drawn"}`, ...rows);
  });
  if (between.length) tables.push(betweenTable(job, between, between.length === pairs, nameOf));
  for (const each of tables) {
    const isWordy = [...each.querySelectorAll("th")].some((heading) => heading.textContent.length > LONGEST_BESIDE);
    each.classList.toggle("stacked", isWordy);
  }
  showTables("loads", tables);
}

function betweenTable(job, between, isAll, nameOf) {
  const pair = (parts) => parts.map((part) => nameOf(part) ?? part).join(" – ");
  const row = ({ parts, weight }) => tableRow(pair(parts), gauge(weight / between[0].weight, figure(weight)));
  const which = isAll ? "" : `: the heaviest ${amount(between.length, "pair")}`;
  return table(`${hasNets(job) ? "Weight that two parts share" : "Weight between parts"}${which}`, ...between.map(row));
}
