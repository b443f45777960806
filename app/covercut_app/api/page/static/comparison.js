// Chooses another run of the graph in view, and fetches the comparison with it.

import { jobPath, requestJson } from "./api.js";
import { clearComparison, showComparison } from "./comparison-view.js";
import { byId, setText, showMessage } from "./dom.js";
import { nameOf, scoreOf, shortened, timeOf, valueOf } from "./words.js";

const LONGEST_NAME = 32;
const choice = byId("compare-with");
const unlisted = new Map(); // jobs that are older than the list, by id; null for one that is gone
let [job, listed, hasOlder] = [null, [], false];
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
  if (!job) unlisted.clear();
  update();
}

export function offerComparisons(jobs, areThereOlder) {
  [listed, hasOlder] = [jobs, areThereOlder];
  update();
}

// Whether the vertices are really the same is for the service to say.
const isComparable = (other) =>
  other.id !== job.id &&
  valueOf(other) !== null &&
  ["vertices", "edges"].every((count) => other.graph[count] === job.graph[count]);

const describe = (other) => `${timeOf(other)} · ${scoreOf(other)} · ${shortened(nameOf(other), LONGEST_NAME)}`;

function update() {
  const wanted = job && (new URLSearchParams(location.search).get("compare") ?? job.rerun_of);
  const isListed = (id) => listed.some((other) => other.id === id);
  if (wanted && hasOlder && !isListed(wanted) && !unlisted.has(wanted)) lookUp(wanted);
  const older = [...unlisted.values()].filter((other) => other && !isListed(other.id));
  const others = job && valueOf(job) !== null ? [...listed, ...older].filter(isComparable) : [];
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
  const values = other ? [job, other].map(valueOf).join() : null;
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
  showComparison(reply, other, job);
  update(); // an answer may have improved meanwhile
}
