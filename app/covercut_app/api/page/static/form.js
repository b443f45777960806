// The form that starts a job, from a file or from a stored one.

import { jobPath, requestJson } from "./api.js";
import { encodeConstraints, QUOTING_HINT } from "./constraints.js";
import { byId, setText, showMessage } from "./dom.js";
import { addFields, clearFields, form, markSections, showKind, unfoldNamedIn } from "./form-fields.js";
import * as files from "./form-files.js";
import { Rerun } from "./form-rerun.js";
import { inFormWords, reporting } from "./option-words.js";
import { nameOf } from "./words.js";

let rerun = null;
let idempotencyKey = null; // outlasts a lost reply, so that trying again makes no second job

export function setUpForm(setup, onAccepted) {
  addFields(setup);
  files.setUpFiles(setup.examples);
  for (const type of ["input", "change", "edit"]) form.addEventListener(type, afterEdit);
  byId("try-example").onclick = () => {
    startOver();
    files.chooseExample(setup.examples[0]);
    form.requestSubmit();
  };
  byId("reset-options").onclick = () => {
    clearFields("details");
    rerun?.removeKept();
    showMessage("form-error");
    afterEdit();
  };
  byId("leave-rerun").onclick = () => {
    startOver();
    byId("new-job-title").focus();
  };
  form.onsubmit = reporting("form-error", async (event) => {
    event.preventDefault();
    if (form.ariaBusy !== "true") onAccepted(await submit());
  });
  afterEdit();
  byId("solve").disabled = byId("try-example").disabled = false;
}

export function editJob(job) {
  takeStoredJob(job);
  byId("new-job-title").focus({ preventScroll: true });
  if (form.getBoundingClientRect().top < 0) form.scrollIntoView();
}

/** Takes the stored job out of the form: that of `id`, or without one, any. */
export function dropStoredJob(id = rerun?.job.id) {
  if (rerun && rerun.job.id === id) startOver();
}

function takeStoredJob(job) {
  files.chooseFile(null);
  rerun = new Rerun(job);
  afterEdit();
}

function startOver() {
  rerun = null;
  clearFields();
  files.chooseFile(null);
}

function afterEdit() {
  idempotencyKey = null;
  if (files.hasGraph()) rerun = null;
  for (const part of form.querySelectorAll("[data-for]")) {
    part.hidden = part.disabled = part.dataset.for !== (rerun ? "rerun" : "upload");
  }
  showKind();
  markSections();
  rerun?.showKept();
  files.showGraphName(rerun && (rerun.job.files.file ?? nameOf(rerun.job)));
  setText(byId("new-job-title"), rerun ? "What if?" : "New job");
  showBusy(form.ariaBusy === "true");
}

// The button stays enabled, so that it keeps the keyboard's focus.
function showBusy(isBusy) {
  form.ariaBusy = String(isBusy);
  const [idle, busy] = rerun ? ["Run again", "Starting…"] : ["Solve", "Reading the file…"];
  setText(byId("solve"), isBusy ? busy : idle);
}

async function submit() {
  showMessage("form-error");
  showBusy(true);
  try {
    const sent = rerun;
    await files.checkSideFiles();
    const job = await (sent ? send(`${jobPath(sent.job.id)}/rerun`, sent.changes()) : upload());
    if (sent && sent === rerun) takeStoredJob(job);
    return job;
  } catch (error) {
    unfoldNamedIn(error.message);
    throw error;
  } finally {
    showBusy(false);
  }
}

async function upload() {
  const fields = new FormData(form);
  encodeConstraints(fields);
  fields.set("file", await files.chosenGraph());
  return send("v1/jobs/upload", fields);
}

async function send(path, body) {
  idempotencyKey ??= crypto.getRandomValues(new Uint32Array(4)).join("-");
  const headers = { "Idempotency-Key": idempotencyKey };
  const job = await requestJson(path, { method: "POST", body, headers }).catch(explain);
  idempotencyKey = null;
  return job;
}

function explain(error) {
  if (error.isPassing || error.status === 401) throw error;
  if (error.status === 404) throw new Error("The stored job has been deleted. Choose its graph file again.");
  const mayBeSplit = /^(together|apart) names /.test(error.message);
  throw new Error(`Refused: ${inFormWords(error.message)}${mayBeSplit ? `\n${QUOTING_HINT}` : ""}`);
}
