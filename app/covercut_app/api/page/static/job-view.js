// Follows one job, and keeps its summary, charts, picture and comparison up to date.

import { isUnfinished, jobPath, requestJson } from "./api.js";
import { drawChart } from "./chart.js";
import { compareFrom, offerReruns } from "./comparison.js";
import { byId, showMessage } from "./dom.js";
import { resetView } from "./exploring.js";
import { findIn, resetFinder } from "./finding.js";
import { refreshJobList } from "./job-list.js";
import { showRequest, showSummary } from "./job-summary.js";
import { showLoads } from "./loads.js";
import { drawPicture } from "./picture.js";
import { IDLE_MS, Poll } from "./polling.js";
import { showTradeOff } from "./trade-off.js";
import { listVerticesOf } from "./vertex-table.js";
import { hasStart, measured, valueNoun, valueOf } from "./words.js";

const FIRST_PAUSE_MS = 50;
const LONGEST_PAUSE_MS = 500;
const LEAST_REST_MS = 1500;
const REST_PER_PICTURE = 5; // times what the last one took, so that drawing leaves the solver its cores
const MOST_RERUNS = 200;
const NO_SUCH_JOB =
  "There is no job at this address. It has been deleted, has expired, or belongs to another key. " +
  "Pick one from the list of jobs, or start a new one.";

export class JobView {
  job = null;
  #details = null;
  #history = [];
  #newsAt = 0;
  #pause = FIRST_PAUSE_MS;
  #pictured = null;
  #trouble = ""; // why the last picture did not come
  #isFetching = false;
  #restsUntil = 0;
  #poll;
  #line = []; // the jobs of the same origin
  #linePoll = null;
  #listeners;

  /** `onAppear` hears the job once it is on screen; `onGone`, that there is none to show. */
  constructor(id, listeners) {
    [this.id, this.#listeners] = [id, listeners];
    byId("picture-card").hidden = true;
    resetView();
    resetFinder();
    this.#poll = new Poll(jobPath(id), {
      onReply: (job) => this.#hear(job),
      onRefusal: (error) => {
        this.close();
        const missing = this.job ? "This job has been deleted." : NO_SUCH_JOB;
        showMessage("page-error", error.status === 404 ? missing : error.message);
        if (error.status === 404) listeners.onGone();
        refreshJobList();
      },
    });
  }

  close() {
    this.#poll.close();
    this.#linePoll?.close();
    compareFrom(null);
    showTradeOff(null);
    listVerticesOf(null);
    byId("job").hidden = true;
    document.title = "covercut";
  }

  #hear(job) {
    const before = this.job;
    const isNews = JSON.stringify(job) !== JSON.stringify(before);
    if (isNews) {
      [this.job, this.#newsAt] = [job, performance.now()];
      if (job.seconds >= (this.#history.at(-1)?.seconds ?? 0)) this.#history.push(job);
    }
    if (isNews || job.state === "running") this.#show();
    if (isNews) showTradeOff(job, this.#line);
    if (before?.time_limit !== job.time_limit) showRequest(job);
    if (!before) this.#appear();
    if (before?.state !== job.state) refreshJobList();
    if (isNews && !isUnfinished(job)) compareFrom(job); // while it runs, this keeps the picture's pace
    this.#fetchPicture();
    if (!isUnfinished(job)) return this.#trouble ? LEAST_REST_MS : IDLE_MS;
    return (this.#pause = Math.min(1.5 * this.#pause, LONGEST_PAUSE_MS));
  }

  #appear() {
    byId("job").hidden = false;
    this.#listeners.onAppear(this.job);
    this.#followLine();
    byId("job-name").focus({ preventScroll: true });
    const { top, bottom } = byId("summary-card").getBoundingClientRect();
    if (top < 0 || bottom > innerHeight) byId("summary-card").scrollIntoView();
  }

  #followLine() {
    this.#linePoll = new Poll(`v1/jobs?origin=${this.job.origin}&limit=${MOST_RERUNS}`, {
      onReply: ({ jobs }) => {
        offerReruns((this.#line = jobs));
        showTradeOff(this.job, jobs);
        const isWatched = hasStart(this.job) && jobs.some((run) => run.id !== this.id && isUnfinished(run));
        return isWatched ? LONGEST_PAUSE_MS : IDLE_MS;
      },
      onRefusal: () => {}, // the job's own poll says why
    });
  }

  // The service's figures are those of a checkpoint, so the clock runs on from there.
  #show() {
    const { job } = this;
    const seconds = job.seconds + (job.state === "running" ? (performance.now() - this.#newsAt) / 1000 : 0);
    showSummary(job, this.#details, seconds);
    drawChart(job, this.#history, seconds);
    this.#showPictureNote();
  }

  #showPictureNote() {
    const { job } = this;
    const drawn = this.#details?.value ?? null;
    const isOutOfDate = drawn !== null && (job.kind === "partition" ? drawn > job.cut : drawn < job.modularity);
    const earlier = `this shows an earlier answer, with ${valueNoun(job)} ${measured(job, drawn)}`;
    const note = isOutOfDate ? `Out of date: ${earlier}. ${this.#trouble || "A new picture is on its way."}` : "";
    showMessage("picture-note", note);
    showMessage("picture-error", note ? "" : this.#trouble);
    byId("picture-card").classList.toggle("out-of-date", isOutOfDate && !isUnfinished(job));
  }

  // What the picture's document depends on; null while the service has none to give.
  get #edition() {
    const { job } = this;
    if (isUnfinished(job)) return valueOf(job);
    return job.status === null ? null : job.finished_at;
  }

  async #fetchPicture() {
    const edition = this.#edition;
    const isResting = (isUnfinished(this.job) || this.#trouble) && performance.now() < this.#restsUntil;
    if (edition === null || edition === this.#pictured || this.#isFetching || isResting || document.hidden) return;
    const [started, { signal }] = [performance.now(), this.#poll];
    this.#isFetching = true;
    const path = `${jobPath(this.id)}/picture`;
    const reply = await requestJson(path, { signal, inBackground: true }).catch((error) => error);
    if (signal.aborted) return;
    const [now, hasFailed] = [performance.now(), reply instanceof Error];
    this.#restsUntil = now + Math.max(LEAST_REST_MS, hasFailed ? 0 : REST_PER_PICTURE * (now - started));
    this.#isFetching = false;
    if (!reply.isPassing) this.#pictured = edition;
    if (hasFailed) this.#takeFailure(reply);
    else this.#takeDetails(reply);
    this.#show();
    compareFrom(this.job);
    this.#fetchPicture();
  }

  #takeFailure({ isPassing, message }) {
    this.#trouble = isPassing ? "The picture could not be fetched. Trying again…" : `No picture: ${message}`;
    this.#poll.wake();
  }

  #takeDetails(details) {
    const recorded = details.history.at(-1)?.seconds ?? 0;
    const later = this.#history.filter((point) => point.seconds > recorded);
    [this.#details, this.#history, this.#trouble] = [details, [...details.history, ...later], ""];
    byId("picture-card").hidden = !details.picture;
    if (!details.picture) return;
    findIn(this.job, details, drawPicture(details.picture));
    listVerticesOf(this.job);
    showLoads(this.job, details);
  }
}
