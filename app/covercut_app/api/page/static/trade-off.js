// Runs the job in view under other limits on moves. Each limit is an ordinary rerun.

import { isUnfinished, jobPath, requestJson } from "./api.js";
import { byId, setText, showMessage } from "./dom.js";
import { changesBetween, reporting } from "./option-words.js";
import { announceChange } from "./polling.js";
import { drawTradeOff } from "./trade-off-chart.js";
import { amount, hasStart, measuresOf } from "./words.js";

const LIMITS_AT_ONCE = 5;
const LEAST_SECONDS = 30;
const MAY_DIFFER = ["max_moves", "time_limit", "method", "seed", "workers", "certificate"];
const form = byId("try-limits");
let [job, runs] = [null, []];

const limitOf = (run) => run.options.max_moves ?? Infinity;
// The runs share the workers, so each needs longer than this job did.
const usualSeconds = () => Math.min(job.time_limit, Math.max(LEAST_SECONDS, Math.ceil(LIMITS_AT_ONCE * job.seconds)));

form.onsubmit = reporting("trade-off-error", async (event) => {
  event.preventDefault();
  if (form.ariaBusy === "true") return;
  const [{ id }, time_limit] = [job, form.elements.seconds.valueAsNumber || usualSeconds()];
  showMessage("trade-off-error");
  form.ariaBusy = "true";
  try {
    for (const max_moves of nextLimits()) {
      const body = JSON.stringify({ max_moves, time_limit });
      await requestJson(`${jobPath(id)}/rerun`, { method: "POST", body });
    }
  } finally {
    form.ariaBusy = null;
    announceChange();
  }
});

/** `current` is the job in view, or null; `line` has the jobs of its origin. */
export function showTradeOff(current, line = []) {
  if (current?.id !== job?.id) showMessage("trade-off-error");
  job = current;
  byId("trade-off-card").hidden = !job || !hasStart(job);
  if (byId("trade-off-card").hidden) return;
  setText(byId("trade-off-title"), `${measuresOf(job).valueName} against moves`);
  const isAlike = (run) => Object.keys(changesBetween(job, run)).every((name) => MAY_DIFFER.includes(name));
  runs = [job, ...line.filter((run) => run.id !== job.id && run.state !== "failed" && isAlike(run))];
  const isComplete = !nextLimits().length;
  form.elements.seconds.placeholder = usualSeconds();
  if (isComplete && form.contains(document.activeElement)) byId("trade-off-title").focus({ preventScroll: true });
  form.hidden = isComplete;
  showMessage("trade-off-note", noteOf(isComplete));
  drawTradeOff(runs.length > 1 ? runs.filter((run) => run.moves !== null) : [], job);
}

function noteOf(isComplete) {
  const busy = runs.filter(isUnfinished).length;
  if (runs.length === 1 && !isComplete) return "See how much each further move saves, and pick the plan that is worth it.";
  const impossible = d3.max(runs.filter((run) => run.status === "infeasible"), limitOf);
  const within = impossible === Infinity ? "any number of moves" : amount(impossible ?? 0, "move");
  const unanswered = runs.filter((run) => !isUnfinished(run) && run.cut === null && run.status !== "infeasible");
  const sentences = [
    busy && `${amount(busy, "run is", "runs are")} still going.`,
    impossible !== undefined && `No partition meets the constraints within ${within}.`,
    unanswered.length && `${amount(unanswered.length, "run")} found no answer in time.`,
    runs.some((run) => run.status === "feasible") && "A hollow point is not proved.",
    isComplete && !busy && "No other limit is left to try.",
    runs.some((run) => run !== job && run.moves !== null) && "Pick a point to open its plan.",
  ];
  return sentences.filter(Boolean).join(" ");
}

// The limits for which a run has the answer: a proof holds down to the moves that it used.
function settledBy(run) {
  const limit = limitOf(run);
  if (run.status === "infeasible") return [0, limit];
  return [run.status === "optimal" ? (run.moves ?? limit) : limit, limit];
}

/** Returns limits that are spread evenly over the unsettled ones; null stands for none. */
function nextLimits() {
  const unlimited = runs.filter((run) => limitOf(run) === Infinity);
  const guess = 2 * d3.max(runs, (run) => Math.max(2, run.moves ?? run.options.max_moves ?? 0));
  const end = 1 + Math.min(job.graph.vertices, d3.min(unlimited, (run) => run.moves) ?? guess);
  const gaps = [];
  let next = 0;
  for (const [low, high] of d3.sort([...runs.map(settledBy), [end, end]], ([start]) => start)) {
    if (Math.min(low, end) > next) gaps.push({ first: next, count: Math.min(low, end) - next });
    next = Math.max(next, high + 1);
  }
  const total = d3.sum(gaps, ({ count }) => count);
  const [count, offset] = [Math.min(total, LIMITS_AT_ONCE), gaps[0]?.first === 0 ? 0 : 0.5];
  const limitAt = (rank) => {
    const gap = gaps.find((each) => (rank -= each.count) < 0);
    return gap.first + gap.count + rank;
  };
  const limits = d3.range(count).map((index) => limitAt(Math.floor(((index + offset) * total) / count)));
  return unlimited.length ? limits : [...limits, null];
}
