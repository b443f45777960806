// The head of a job's view: how it was read, what it has, and what can be done with it.

import { isUnfinished } from "./api.js";
import { holdButtons } from "./clicks.js";
import { byId, element, setText, term } from "./dom.js";
import { inFormWords, optionInWords, titleOf, valueInWords } from "./option-words.js";
import { duration, measured, measuresOf, nameOf, readingOf, timeOf, verdictOf } from "./words.js";

const RESUMABLE_STOPS = [null, "time_limit", "cancelled"];

/** Shows what never changes: the files and options, and how they differ from the original's. */
export function showRequest(job) {
  const entry = (name) => {
    const now = name === "kind" ? valueInWords(name, job.kind) : optionInWords(job, name);
    const was = job.changes[name] ? ` (was ${valueInWords(name, job.changes[name].from)})` : "";
    return term(titleOf(name), now, element("span", { className: "changes" }, was));
  };
  byId("job-options").replaceChildren(
    ...(job.files.file ? [term("Graph", job.files.file)] : []),
    ...Object.keys({ ...job.options, ...job.changes }).map(entry),
    term(job.rerun_of ? "Run again" : "Submitted", timeOf(job), job.warm_start ? ", from the earlier answer" : ""),
  );
}

/** `details` is the picture's document, once there is one. */
export function showSummary(job, details, seconds) {
  const reason = inFormWords(job.error ?? details?.reason ?? "");
  const { tone, headline, detail } = verdictOf(job, reason, job.arithmetic ?? details?.arithmetic);
  const { value, bound, valueName, boundName } = measuresOf(job);
  const isActive = isUnfinished(job);
  document.title = `${nameOf(job)} – ${headline} – covercut`;
  setText(byId("job-name"), nameOf(job));
  setText(byId("job-state"), job.state === "succeeded" ? "finished" : job.state);
  setText(byId("job-reading"), readingOf(job));
  setText(byId("verdict-headline"), headline);
  setText(byId("verdict-detail"), detail);
  setText(byId("announcement"), isActive ? `The job is ${job.state}.` : `${headline}. ${detail}`);
  byId("verdict").className = tone;

  const progress = byId("job-progress");
  progress.hidden = !isActive;
  if (job.progress > 0.01) progress.value = job.progress;
  else progress.removeAttribute("value");

  const isLimited = "max_moves" in job.options && Number.isInteger(details?.moves);
  const figures = [
    [valueName, measured(job, job[value])],
    [boundName, measured(job, job[bound])],
    ...(isLimited ? [["Moves", `${details.moves} of ${job.options.max_moves}`]] : []),
    ["Time", duration(seconds)],
    ["Method", job.method],
  ];
  byId("job-figures").replaceChildren(...figures.map(([name, text]) => term(name, text)));
  const warnings = details?.warnings ?? job.warnings;
  byId("job-warnings").replaceChildren(
    ...warnings.map((text) => element("li", {}, element("strong", {}, "Warning: "), inFormWords(text))),
  );

  const focused = document.activeElement;
  const couldCancel = !byId("job").hidden && !byId("cancel").hidden;
  byId("cancel").hidden = !isActive;
  byId("resume").hidden = isActive || !RESUMABLE_STOPS.includes(job.stopped);
  if (couldCancel && !byId("resume").hidden) holdButtons(); // a click on its way was meant for Cancel
  byId("delete").hidden = isActive;
  showDownloads(job[value] !== null, !isActive && job.status !== null);
  if (focused.closest(".actions [hidden]")) byId("job-name").focus({ preventScroll: true });
}

// A result without a partition exists only as JSON. The next one with a partition offers CSV again.
function showDownloads(hasPartition, hasResult) {
  const choice = byId("download").elements.what;
  const wasOnlyJson = choice.options[0].disabled;
  byId("download").hidden = !hasPartition && !hasResult;
  for (const option of choice.options) option.disabled = !hasPartition && option.value !== "result.json";
  if (!hasPartition) choice.value = "result.json";
  else if (wasOnlyJson || byId("job").hidden) choice.value = "result.csv";
}
