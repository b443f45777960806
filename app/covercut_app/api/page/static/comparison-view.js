// Shows how a run differs from another, or from its start: in the cut, the loads and the vertices that moved.

import { byId, element, setText, showMessage, table, tableRow, term } from "./dom.js";
import { loadCaption, loadGauges, showTables } from "./loads.js";
import { differences } from "./option-words.js";
import { markMoved } from "./picture.js";
import { figure, inZone, measured, measuresOf, partNames, partNoun, scoreOf, shortened, timeOf } from "./words.js";

const LONGEST_LABEL = 60;
const OTHER_PRICES = "These runs put different prices on weight between zones, so their costs do not compare.";
const OTHER_OBJECTIVES = "These runs have different objectives, so their values do not compare.";

const headings = (...names) => element("tr", {}, ...names.map((name) => element("th", { scope: "col" }, name)));

const namesIn = ({ before, after, pairs }) =>
  [before, after].map(({ names }, side) => partNames({ parts: pairs.map((pair) => pair[side]), names }));

export function clearComparison() {
  byId("comparison").hidden = true;
  markMoved([]);
}

/** `other` is the run before, or null for the job's starting partition. */
export function showComparison(comparison, other, job) {
  const { before, after, pairs, moved, moves } = comparison;
  const source = other ? `the other run, of ${timeOf(other)}` : "the starting partition";
  byId("comparison-figures").replaceChildren(
    term(measuresOf(job).valueName, changeOfValue(comparison, other, job)),
    ...(after.zone_cut === null ? [] : [term("Weight between zones", change(job, before.zone_cut, after.zone_cut))]),
    term(other ? "Vertices that moved" : "Vertices to move", `${figure(moved)} of ${figure(job.graph.vertices)}`),
  );
  const added = before.cut === null && !other ? "The starting partition omits new vertices, whose places are no moves." : "";
  showMessage("comparison-changes", other ? differences(other, job) || "The options are the same." : added);
  byId("other-graph").hidden = comparison.same_edges;
  const otherCosts = before.objective === after.objective ? OTHER_PRICES : OTHER_OBJECTIVES;
  showMessage("other-costs", comparison.same_costs || other.kind !== job.kind ? "" : otherCosts);
  const resources = Object.keys({ ...before.loads, ...after.loads });
  const titles = other ? ["Other run", "This run"] : ["At the start", "After the moves"];
  showTables("compared-loads", resources.map((resource) => loadTable(resource, comparison, job, titles)));
  const partners = new Map(pairs);
  const [oldName, newName] = namesIn(comparison);
  const rows = moves.map((move) =>
    tableRow(
      shortened(move.vertex, LONGEST_LABEL),
      oldName(move.before) ?? formerPart(move.before, partners),
      newName(move.after) ?? move.after,
    ),
  );
  const caption = `${moves.length < moved ? `The first ${figure(moves.length)} moves` : "Moves"} from ${source}`;
  const noun = partNoun(job).toLowerCase();
  showTables("moves", [table(caption, headings("Vertex", `From ${noun}`, `To ${noun}`), ...rows)]);
  byId("plan").hidden = !moved;
  byId("download-moves").hidden = Boolean(other);
  setText(byId("moved-legend"), `A halo marks a vertex that has moved from ${source}.`);
  byId("comparison").hidden = false;
  markMoved(moves.map((move) => move.vertex));
}

// Each run numbers its parts in its own way, so a bare number could read as a move from 0 to 0.
function formerPart(part, partners) {
  const now = partners.has(part) ? partners.get(part) : part;
  return now === part ? part : `${part} (${now === null ? "gone" : `now ${now}`})`;
}

function changeOfValue({ before, after, same_costs }, other, job) {
  const [old, now] = [before, after].map((side) => side[measuresOf(job).value]);
  const isAlike = !other || (other.kind === job.kind && same_costs);
  return isAlike ? change(job, old, now) : `${measured(job, now)} (other run: ${scoreOf(other).toLowerCase()})`;
}

function change(job, old, now) {
  if (old === null) return measured(job, now);
  const rise = Number((now - old).toPrecision(12));
  const difference = rise ? `${rise > 0 ? "+" : "−"}${measured(job, Math.abs(rise))}` : "the same";
  return `${measured(job, old)} → ${measured(job, now)} (${difference})`;
}

function loadTable(resource, { before, after, pairs }, job, titles) {
  const entries = [before, after].map(({ loads }) => loads[resource] ?? pairs.map(() => ({ load: null, limit: null })));
  const bars = loadGauges(entries.flat());
  const numbers = ([old, now]) => (old === now ? now : `${old ?? "none"} → ${now ?? "none"}`);
  const namers = namesIn({ before, after, pairs });
  const zoneOf = (side, index) => before.zones && after.zones && [before, after][side].zones[index];
  const named = (pair, index) => namers.map((nameOf, side) => inZone(nameOf(pair[side]) ?? pair[side], zoneOf(side, index)));
  const rows = pairs.map((pair, index) => tableRow(numbers(named(pair, index)), bars[index], bars[pairs.length + index]));
  return table(loadCaption(resource, entries.flat()), headings(partNoun(job), ...titles), ...rows);
}
