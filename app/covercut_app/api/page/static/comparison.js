// Chooses the starting partition or another run of the graph in view, and fetches the comparison with it.

import { jobPath, requestJson } from "./api.js";
import { clearComparison, showComparison } from "./comparison-view.js";
import { byId, setText, showMessage } from "./dom.js";
import { ownOptions } from "./option-words.js";
import { hasStart, movesOf, nameOf, scoreOf, shortened, timeOf, valueOf } from "./words.js";

const LONGEST_NAME = 32;
const LONGEST_DIFFERENCE = 80;
const START = { id: "initial" }; // as the service names it
const choice = byId("compare-with");
const unlisted = new Map(); // jobs that are older than the list, by id; null for one that is gone
let [job, listed, reruns, hasOlder] = [null, [], [], false];
let [shownPair, shownValues, asking] = [null, null, null];

choice.onchange = () => {
  const address = new URL(location);
  address.searchParams.set("compare", choice.value);
  history.replaceState(null, "", address);
  update();
};

/** `current` is the job whose answer is in view, or null. */
export function compareFrom(current) {
  job = current;
  if (!job) {
    reruns = [];
    unlisted.clear();
  }
  update();
}

export function offerComparisons(jobs, areThereOlder) {
  [listed, hasOlder] = [jobs, areThereOlder];
  update();
}

/** `jobs` have the origin of that in view, however old they are. */
export function offerReruns(jobs) {
  reruns = jobs;
  update();
}

// Whether the vertices are really the same is for the service to say.
const isComparable = (other) =>
  other.id !== job.id &&
  valueOf(other) !== null &&
  ["vertices", "edges", "nets"].every((count) => other.graph[count] === job.graph[count]);

function describe(other) {
  if (other === START) return `The starting partition${job.files.initial ? ` (${shortened(job.files.initial, LONGEST_NAME)})` : ""}`;
  const name = nameOf(other) === nameOf(job) ? "" : shortened(nameOf(other), LONGEST_NAME);
  const own = shortened(ownOptions(other, job), LONGEST_DIFFERENCE) || "same options";
  return [scoreOf(other), movesOf(other), own, name, timeOf(other)].filter(Boolean).join(" · ");
}

function update() {
  const usual = job && (hasStart(job) ? START.id : job.rerun_of);
  const wanted = job && (new URLSearchParams(location.search).get("compare") ?? usual);
  const known = [...unlisted.values(), ...listed, ...reruns].filter(Boolean);
  const byIds = new Map(known.map((other) => [other.id, other]));
  if (wanted && wanted !== START.id && hasOlder && !byIds.has(wanted) && !unlisted.has(wanted)) lookUp(wanted);
  const runs = d3.sort(byIds.values(), (a, b) => d3.descending(a.created_at, b.created_at));
  const others = job && valueOf(job) !== null ? [...(hasStart(job) ? [START] : []), ...runs.filter(isComparable)] : [];
  d3.select(choice)
    .selectAll("option.run")
    .data(others, (other) => other.id)
    .join((entering) => entering.append("option").attr("class", "run").attr("value", (other) => other.id))
    .each((other, index, options) => setText(options[index], describe(other)));
  const other = others.find(({ id }) => id === wanted);
  if (choice.value !== (other?.id ?? "")) choice.value = other?.id ?? "";
  byId("comparison-card").hidden = !others.length;
  fetchComparison(other);
}

async function lookUp(id) {
  unlisted.set(id, null);
  try {
    unlisted.set(id, await requestJson(jobPath(id), { inBackground: true }));
    update();
  } catch (error) {
    if (error.isPassing) unlisted.delete(id);
  }
}

async function fetchComparison(other) {
  const pair = other ? `${jobPath(job.id)}/comparison?before=${other.id}` : null;
  const answerOf = (run) => (run === START ? "" : [valueOf(run), run.moves, run.finished_at]);
  const values = other ? [job, other].map(answerOf).join() : null;
  if (pair !== shownPair) {
    asking?.abort();
    clearComparison();
    showMessage("comparison-note", pair ? "Comparing…" : "");
    [shownPair, shownValues, asking] = [pair, null, null];
  }
  if (values === shownValues || asking) return;
  const { signal } = (asking = new AbortController());
  byId("comparison").ariaBusy = "true";
  const reply = await requestJson(pair, { signal, inBackground: true }).catch((error) => error);
  if (signal.aborted) return;
  asking = null;
  if (!reply.isPassing) shownValues = values; // otherwise the next list tries again
  if (reply instanceof Error) return showMessage("comparison-note", `No comparison: ${reply.message}`);
  showMessage("comparison-note");
  byId("comparison").ariaBusy = null;
  showComparison(reply, other === START ? null : other, job);
  update(); // an answer may have improved meanwhile
}
