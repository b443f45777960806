// The list of past jobs.

import { isUnfinished, requestJson } from "./api.js";
import { byId, element, reporting } from "./dom.js";
import { nameOf, taskOf, verdictOf } from "./words.js";

const PAGE = 12;
const MOST = 1000;
const REFRESH_MS = 3000;
const list = byId("job-list");
let [limit, current, timer, latest] = [PAGE, null, null, 0];

export const jobUrl = (id) => `?job=${encodeURIComponent(id)}`;

export function setUpJobList(onOpen) {
  list.onclick = (event) => {
    const link = event.target.closest("a");
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    onOpen(link.dataset.id);
  };
  byId("more-jobs").onclick = () => {
    limit = Math.min(2 * limit, MOST);
    refreshJobList();
  };
}

export function markCurrentJob(id) {
  current = id;
  for (const link of list.querySelectorAll("a")) {
    link.ariaCurrent = link.dataset.id === current ? "page" : null;
  }
}

export const refreshJobList = reporting("page-error", async () => {
  clearTimeout(timer);
  const turn = ++latest;
  const { jobs, next_cursor } = await requestJson(`v1/jobs?limit=${limit}`);
  if (turn !== latest) return;
  // A join keeps the links that are there, and with them the keyboard's focus.
  d3.select(list)
    .selectAll("li")
    .data(jobs, (job) => job.id)
    .join((entering) => entering.append(emptyEntry))
    .each((job, index, entries) => describe(job, entries[index]));
  byId("no-jobs").hidden = jobs.length > 0;
  byId("more-jobs").hidden = next_cursor === null || limit === MOST;
  markCurrentJob(current);
  if (jobs.some(isUnfinished)) timer = setTimeout(refreshJobList, REFRESH_MS);
});

function emptyEntry(job) {
  const when = new Date(job.created_at).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  const name = element("span", {}, `${nameOf(job)} · ${taskOf(job)}`);
  const link = element("a", { href: jobUrl(job.id), title: when }, name, element("small"));
  link.dataset.id = job.id;
  return element("li", {}, link);
}

function describe(job, entry) {
  const { headline } = verdictOf(job);
  const isPlain = job.state === "succeeded" || job.state === "failed";
  entry.querySelector("small").textContent = isPlain ? headline : `${headline} (${job.state})`;
}
