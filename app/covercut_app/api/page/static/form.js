// The form that starts a job, from a file or from a stored one.

import { jobPath, requestJson } from "./api.js";
import { encodeConstraints, QUOTING_HINT } from "./constraints.js";
import { byId, setText, showMessage } from "./dom.js";
import { acceptDrops } from "./dropping.js";
import { addFields, clearFields, form, markSections, noteEdit, showKind, unfoldNamedIn } from "./form-fields.js";
import * as files from "./form-files.js";
import { Rerun } from "./form-rerun.js";
import { changesInWords, inFormWords, reporting } from "./option-words.js";
import { nameOf, timeOf } from "./words.js";

let rerun = null;
let replaced = null; // the stored job whose options the form still holds, now for another graph
let [isEdited, onScreen] = [false, null]; // since the stored job was taken; the id of the job in view
let named = null; // the name that a job already has, and the name of its graph
let idempotencyKey = null; // outlasts a lost reply, so that trying again makes no second job

export function setUpForm(setup, onAccepted) {
  addFields(setup);
  files.setUpFiles(setup.examples);
  acceptDrops();
  for (const type of ["input", "change", "edit"]) {
    form.addEventListener(type, () => {
      isEdited = true;
      afterEdit();
    });
  }
  byId("try-example").onclick = () => {
    startOver();
    files.chooseExample(setup.examples[0]);
    form.requestSubmit();
  };
  byId("reset-options").onclick = () => {
    clearFields("details");
    (rerun ?? replaced)?.removeKept();
    showMessage("form-error");
    noteEdit();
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

/** Hears of the job that has come on screen, or null. A form that holds another takes it, unless edits would be lost. */
export function followJob(job) {
  onScreen = job?.id;
  if (job && rerun && rerun.job.id !== job.id && !isEdited) takeStoredJob(job);
  else showHeld();
}

/** Takes the stored job out of the form: that of `id`, or without one, any. */
export function dropStoredJob(id = rerun?.job.id) {
  if (rerun && rerun.job.id === id) startOver();
}

function takeStoredJob(job) {
  files.chooseFile(null);
  [rerun, replaced, isEdited] = [new Rerun(job), null, false];
  named = { name: job.name, graph: job.files.file };
  afterEdit();
}

function startOver() {
  rerun = replaced = null;
  clearFields();
  files.chooseFile(null);
}

function afterEdit() {
  idempotencyKey = null;
  if (files.graphName()) takeChosenGraph();
  for (const part of form.querySelectorAll("[data-for]")) {
    part.hidden = part.disabled = part.dataset.for !== (rerun ? "rerun" : "upload");
  }
  showKind();
  markSections();
  byId("kept-options").hidden = true;
  (rerun ?? replaced)?.showKept(Boolean(replaced));
  showHeld();
  files.showGraphName(rerun && (rerun.job.files.file ?? nameOf(rerun.job)));
  setText(byId("new-job-title"), rerun ? "What if?" : "New job");
  showBusy(form.ariaBusy === "true");
}

function takeChosenGraph() {
  [rerun, replaced] = [null, files.isExample() ? null : (rerun ?? replaced)];
  if (!named || named.graph === files.graphName()) return;
  if (form.elements.name.value === named.name) form.elements.name.value = "";
  named = null;
}

function showHeld() {
  if (!rerun) return showMessage("held");
  const { job } = rerun;
  const changes = changesInWords(job.changes, job.origin_files, job.files);
  const which = `“${nameOf(job)}” of ${timeOf(job)}${changes ? ` (${changes})` : ""}`;
  const isOther = job.id !== onScreen;
  showMessage("held", isOther ? `This form holds ${which}, not the job on screen.` : `Starts from ${which}.`);
  byId("held").className = isOther ? "warning" : "faint";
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
  replaced?.addKept(fields);
  fields.set("file", await files.chosenGraph());
  const job = await send("v1/jobs/upload", fields);
  named = { name: job.name, graph: job.files.file };
  return job;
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
  const mayBeSplit = /^(together|apart|apart_zones) names /.test(error.message);
  throw new Error(`Refused: ${inFormWords(error.message)}${mayBeSplit ? `\n${QUOTING_HINT}` : ""}`);
}
