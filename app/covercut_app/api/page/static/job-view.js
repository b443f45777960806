// Follows one job, and keeps its summary, chart, picture and comparison up to date.

import { isUnfinished, jobPath, requestJson } from "./api.js";
import { drawChart } from "./chart.js";
import { compareFrom } from "./comparison.js";
import { byId, showMessage } from "./dom.js";
import { resetView } from "./exploring.js";
import { findIn, resetFinder } from "./finding.js";
import { refreshJobList } from "./job-list.js";
import { showRequest, showSummary } from "./job-summary.js";
import { showLoads } from "./loads.js";
import { drawPicture } from "./picture.js";
import { IDLE_MS, Poll } from "./polling.js";
import { measured, measuresOf, valueOf } from "./words.js";

const FIRST_PAUSE_MS = 50;
const LONGEST_PAUSE_MS = 500;
const LEAST_REST_MS = 1500;
const REST_PER_PICTURE = 5; // times what the last one took, so that drawing leaves the solver its cores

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

  constructor(id) {
    this.id = id;
    byId("picture-card").hidden = true;
    resetView();
    resetFinder();
    this.#poll = new Poll(jobPath(id), {
      onReply: (job) => this.#hear(job),
      onRefusal: (error) => {
        this.close();
        showMessage("page-error", this.job && error.status === 404 ? "This job has been deleted." : error.message);
        refreshJobList();
      },
    });
  }

  close() {
    this.#poll.close();
    compareFrom(null);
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
    if (!before) this.#appear();
    if (before?.state !== job.state) refreshJobList();
    if (isNews && !isUnfinished(job)) compareFrom(job); // while it runs, this keeps the picture's pace
    this.#fetchPicture();
    if (!isUnfinished(job)) return this.#trouble ? LEAST_REST_MS : IDLE_MS;
    return (this.#pause = Math.min(1.5 * this.#pause, LONGEST_PAUSE_MS));
  }

  #appear() {
    showRequest(this.job);
    byId("job").hidden = false;
    byId("job-name").focus({ preventScroll: true });
    const { top, bottom } = byId("summary-card").getBoundingClientRect();
    if (top < 0 || bottom > innerHeight) byId("summary-card").scrollIntoView();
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
    const earlier = `this shows an earlier answer, with ${measuresOf(job).value} ${measured(job, drawn)}`;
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
    findIn(this.job, details, drawPicture(details.picture, details.sizes));
    showLoads(this.job, details);
  }
}
