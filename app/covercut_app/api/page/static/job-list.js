// The list of past jobs.

import { isUnfinished } from "./api.js";
import { byId, element, setText, showMessage } from "./dom.js";
import { changesInWords } from "./option-words.js";
import { IDLE_MS, Poll } from "./polling.js";
import { movesOf, nameOf, scoreOf, shortened, taskOf, timeOf, valueOf, verdictOf } from "./words.js";

const PAGE = 12;
const MOST = 1000;
const BUSY_MS = 3000;
const LONGEST_NAME = 56;
const list = byId("job-list");
let [limit, current, poll, onListed] = [PAGE, null, null, null];

export const jobUrl = (id) => `?job=${encodeURIComponent(id)}`;
export const refreshJobList = () => poll?.wake();

/** `onListed` hears the jobs each time, and whether there are older ones. */
export function setUpJobList(listeners) {
  ({ onListed } = listeners);
  document.addEventListener("click", (event) => {
    const link = event.target.closest("a[data-id]"); // here, or in a chart
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    listeners.onOpen(link.dataset.id);
  });
  byId("more-jobs").onclick = () => {
    list.lastChild.firstChild.focus(); // the button goes with the last page
    limit = Math.min(2 * limit, MOST);
    followJobList();
  };
}

export function markCurrentJob(id) {
  current = id;
  for (const link of list.querySelectorAll("a")) {
    link.ariaCurrent = link.dataset.id === current ? "page" : null;
  }
}

export function followJobList() {
  poll?.close();
  poll = new Poll(`v1/jobs?limit=${limit}`, {
    onReply: ({ jobs, next_cursor }) => {
      show(jobs, next_cursor !== null, jobs.length ? "" : "None yet.");
      return jobs.some(isUnfinished) ? BUSY_MS : IDLE_MS;
    },
    onRefusal: (error) => show([], false, error.message),
  });
}

function show(jobs, hasOlder, note) {
  // A join keeps the links that are there, and with them the keyboard's focus.
  d3.select(list)
    .selectAll("li")
    .data(jobs, (job) => job.id)
    .join((entering) => entering.append(emptyEntry))
    .each((job, index, entries) => setText(entries[index].querySelector(".outcome"), outcomeOf(job)));
  showMessage("no-jobs", note);
  byId("more-jobs").hidden = !hasOlder || limit === MOST;
  markCurrentJob(current);
  onListed(jobs, hasOlder);
}

function emptyEntry(job) {
  const changes = job.rerun_of ? changesInWords(job.changes, job.origin_files, job.files) || "Same options as the original" : "";
  const link = element(
    "a",
    { href: jobUrl(job.id) },
    element("span", {}, shortened(nameOf(job), LONGEST_NAME)),
    element("time", { dateTime: job.created_at, className: "faint" }, timeOf(job)),
    element("small", { className: "outcome" }),
    element("small", { className: "changes" }, changes),
  );
  link.dataset.id = job.id;
  return element("li", {}, link);
}

function outcomeOf(job) {
  const facts = [job.parts && taskOf(job), valueOf(job) !== null && scoreOf(job), movesOf(job), verdictOf(job).headline];
  const isPlain = job.state === "succeeded" || job.state === "failed";
  return `${facts.filter(Boolean).join(" · ")}${isPlain ? "" : ` (${job.state})`}`;
}
