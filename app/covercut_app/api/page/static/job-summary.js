// The head of a job's view: how it was read, what it has, and what can be done with it.

import { isUnfinished } from "./api.js";
import { byId, element } from "./dom.js";
import { duration, measured, measuresOf, nameOf, readingOf, verdictOf } from "./words.js";

const RESUMABLE_STOPS = [null, "time_limit", "cancelled"];

// Text that is set again would lose the reader's selection, and be announced again.
function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

/** `details` is the picture's document, once there is one. */
export function showSummary(job, details, seconds) {
  const { tone, headline, detail } = verdictOf(job, details?.reason);
  const { value, bound, valueName, boundName } = measuresOf(job);
  const isActive = isUnfinished(job);
  document.title = `${nameOf(job)} – ${headline} – covercut`;
  setText("job-name", nameOf(job));
  setText("job-state", job.state === "succeeded" ? "finished" : job.state);
  setText("job-reading", readingOf(job));
  setText("verdict-headline", headline);
  setText("verdict-detail", detail);
  setText("announcement", isActive ? `The job is ${job.state}.` : `${headline}. ${detail}`);
  byId("verdict").className = tone;

  const progress = byId("job-progress");
  progress.hidden = !isActive;
  if (job.progress > 0.01) progress.value = job.progress;
  else progress.removeAttribute("value");

  const figures = [
    [valueName, measured(job, job[value])],
    [boundName, measured(job, job[bound])],
    ["Time", duration(seconds)],
    ["Method", job.method],
  ];
  byId("job-figures").replaceChildren(
    ...figures.map(([name, text]) => element("div", {}, element("dt", {}, name), element("dd", {}, text))),
  );
  const warnings = details?.warnings ?? job.warnings;
  byId("job-warnings").replaceChildren(
    ...warnings.map((text) => element("li", {}, element("strong", {}, "Warning: "), text)),
  );

  const focused = document.activeElement;
  byId("cancel").hidden = !isActive;
  byId("resume").hidden = isActive || !RESUMABLE_STOPS.includes(job.stopped);
  byId("delete").hidden = isActive;
  showDownloads(job[value] !== null, !isActive && job.status !== null);
  if (focused.closest(".actions [hidden]")) byId("job-name").focus({ preventScroll: true });
}

// A result without a partition exists only as JSON.
function showDownloads(hasPartition, hasResult) {
  const choice = byId("download").elements.what;
  byId("download").hidden = !hasPartition && !hasResult;
  for (const option of choice.options) option.disabled = !hasPartition && option.value !== "result.json";
  if (hasResult && !hasPartition) choice.value = "result.json";
}
