// Follows one job, and keeps its summary, chart and picture up to date.

import { followJob, isUnfinished, jobPath, requestJson } from "./api.js";
import { drawChart } from "./chart.js";
import { byId, reporting, showMessage } from "./dom.js";
import { resetView } from "./exploring.js";
import { showSummary } from "./job-summary.js";
import { drawPicture } from "./picture.js";
import { measuresOf } from "./words.js";

const TICK_MS = 500;
const LEAST_REST_MS = 1500;
const REST_PER_PICTURE = 5; // times what the last one took, so that drawing leaves the solver its cores

export class JobView {
  job = null;
  #details = null;
  #history = [];
  #heardAt = null;
  #pictured = null;
  #isFetching = false;
  #restsUntil = 0;
  #closing = new AbortController();
  #ticker = setInterval(() => this.#tick(), TICK_MS);
  #listeners;

  /** `onShown` is called when the job first appears, and `onState` when its state changes. */
  constructor(id, listeners) {
    this.id = id;
    this.#listeners = listeners;
    byId("picture-card").hidden = true;
    resetView();
    this.follow();
  }

  close() {
    this.#closing.abort();
    clearInterval(this.#ticker);
  }

  follow = reporting("page-error", () =>
    followJob(this.id, this.#closing.signal, {
      onJob: (job) => this.#hear(job),
      onOutage: () => {
        this.#heardAt = null;
        showMessage("page-error", "The connection to the service is lost. Trying again…");
      },
    }),
  );

  #hear(job) {
    const before = this.job;
    if (this.#heardAt === null) showMessage("page-error");
    [this.job, this.#heardAt] = [job, performance.now()];
    if (job.seconds >= (this.#history.at(-1)?.seconds ?? 0)) this.#history.push(job);
    byId("job").hidden = false;
    this.#show();
    if (!before) this.#listeners.onShown();
    if (before?.state !== job.state) this.#listeners.onState();
    this.#fetchPicture();
  }

  #tick() {
    if (this.job?.state !== "running" || this.#heardAt === null) return;
    this.#show();
    this.#fetchPicture();
  }

  // Events come only with news, so the clock runs on between them.
  #show() {
    const { job } = this;
    const isRunning = job.state === "running" && this.#heardAt !== null;
    const seconds = job.seconds + (isRunning ? (performance.now() - this.#heardAt) / 1000 : 0);
    showSummary(job, this.#details, seconds);
    drawChart(job, this.#history, seconds);
  }

  // What the picture's document depends on; null while the service has none to give.
  get #edition() {
    const { job } = this;
    if (isUnfinished(job)) return job[measuresOf(job).value];
    return job.status === null ? null : job.finished_at;
  }

  #fetchPicture = reporting("page-error", async () => {
    const edition = this.#edition;
    const isResting = isUnfinished(this.job) && performance.now() < this.#restsUntil;
    if (edition === null || edition === this.#pictured || this.#isFetching || isResting) return;
    const [started, { signal }] = [performance.now(), this.#closing];
    [this.#isFetching, this.#pictured] = [true, edition];
    try {
      const details = await requestJson(`${jobPath(this.id)}/picture`, { signal });
      signal.throwIfAborted();
      this.#showDetails(details);
    } finally {
      const now = performance.now();
      this.#restsUntil = now + Math.max(LEAST_REST_MS, REST_PER_PICTURE * (now - started));
      this.#isFetching = false;
      if (!signal.aborted) this.#fetchPicture();
    }
  });

  #showDetails(details) {
    const recorded = details.history.at(-1)?.seconds ?? 0;
    const later = this.#history.filter((point) => point.seconds > recorded);
    [this.#details, this.#history] = [details, [...details.history, ...later]];
    this.#show();
    byId("picture-card").hidden = !details.picture;
    if (details.picture) drawPicture(details.picture, details.sizes);
  }
}
