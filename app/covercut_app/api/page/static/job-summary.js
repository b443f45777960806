// The head of a job's view: how it was read, what it has, and what can be done with it.

import { isUnfinished } from "./api.js";
import { holdButtons } from "./clicks.js";
import { byId, element, setText, term } from "./dom.js";
import { fileOrValue, inFormWords, optionInWords, titleOf, valueInWords } from "./option-words.js";
import { duration, figure, hasStart, hasZones, measured, measuresOf, nameOf, readingOf, timeOf, verdictOf } from "./words.js";

const RESUMABLE_STOPS = [null, "time_limit", "cancelled"];

/** Shows the files and options, and how they differ from the original's. */
export function showRequest(job) {
  const entry = (name) => {
    const change = job.changes[name];
    const was = change ? ` (was ${fileOrValue(job.origin_files, name, change.from)})` : "";
    return term(titleOf(name), nowInWords(job, name), element("span", { className: "changes" }, was));
  };
  byId("job-options").replaceChildren(
    ...(job.files.file ? [term("Graph", job.files.file)] : []),
    ...Object.keys({ ...job.options, ...job.changes, time_limit: null }).map(entry),
    term(job.rerun_of ? "Run again" : "Submitted", timeOf(job), job.warm_start ? ", from the earlier answer" : ""),
  );
}

// The time limit is the one in force, which may be the service's own, and grows with each resumption.
function nowInWords(job, name) {
  if (name === "kind") return valueInWords(name, job.kind);
  if (name !== "time_limit") return optionInWords(job, name);
  const isResumed = Math.abs(job.time_limit - (job.options.time_limit ?? job.time_limit)) > 1e-4;
  return `${valueInWords(name, Number(job.time_limit.toFixed(job.time_limit < 1 ? 4 : 1)))}${isResumed ? " in all" : ""}`;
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

  const moves = hasStart(job) ? (job.moves ?? details?.moves ?? null) : null; // an older job's is in its result
  const limit = "max_moves" in job.options ? ` of ${figure(job.options.max_moves)}` : "";
  const figures = [
    [valueName, measured(job, job[value])],
    [boundName, measured(job, job[bound])],
    ...(job.options.certificate ? [["Certified bound", certifiedInWords(job)]] : []),
    ...(hasZones(job) ? [["Weight between zones", measured(job, job.zone_cut)]] : []),
    ...(moves === null ? [] : [["Moves", figure(moves) + limit]]),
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
  showDownloads(job[value] !== null, !isActive && job.status !== null, hasStart(job));
  offerCertificate(job);
  if (focused.closest(".actions [hidden]")) byId("job-name").focus({ preventScroll: true });
}

const certifiedInWords = (job) => (job.certified_bound === "infeasible" ? "infeasible" : measured(job, job.certified_bound));

// It is written when the job ends, with or without a partition.
function offerCertificate(job) {
  const choice = byId("download").elements.what;
  const option = choice.querySelector("[value='certificate.json']");
  option.hidden = !job.options.certificate;
  option.disabled = option.hidden || isUnfinished(job) || job.state === "failed";
  if (option.disabled && option.selected) choice.value = choice.querySelector(":enabled").value;
}

// A result without a partition exists only as JSON. The next one with a partition offers CSV again.
function showDownloads(hasPartition, hasResult, hasMoves) {
  const choice = byId("download").elements.what;
  const wasOnlyJson = choice.options[0].disabled;
  byId("download").hidden = !hasPartition && !hasResult;
  for (const option of choice.options) option.disabled = !hasPartition && option.value !== "result.json";
  const moves = choice.querySelector("[value='result.moves']");
  moves.hidden = !hasMoves;
  moves.disabled ||= !hasMoves;
  if (hasPartition === wasOnlyJson || byId("job").hidden) choice.value = hasPartition ? "result.csv" : "result.json";
}
