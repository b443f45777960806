// Starts the page, and shows the job that the address names.

import { requestJson } from "./api.js";
import { guardAgainstDoubleClicks } from "./clicks.js";
import { offerComparisons } from "./comparison.js";
import { byId, showMessage } from "./dom.js";
import { dropStoredJob, setUpForm } from "./form.js";
import { setUpActions } from "./job-actions.js";
import { followJobList, jobUrl, markCurrentJob, setUpJobList } from "./job-list.js";
import { JobView } from "./job-view.js";
import { askForKey, lacksKey, requireKey } from "./key.js";
import { reporting } from "./option-words.js";
import { announceChange } from "./polling.js";

let view = null;

function showAddress() {
  const id = new URLSearchParams(location.search).get("job");
  view?.close();
  showMessage("page-error");
  byId("welcome").hidden = Boolean(id);
  view = id ? new JobView(id) : null;
  markCurrentJob(id);
}

function open(id) {
  if (id !== view?.id) history.pushState(null, "", id ? jobUrl(id) : "./");
  showAddress();
}

function showAll() {
  showAddress();
  followJobList();
}

function onAccepted(job) {
  announceChange();
  open(job.id);
}

function onDeleted(id) {
  dropStoredJob(id);
  open(null);
  byId("welcome-title").focus();
}

async function start() {
  guardAgainstDoubleClicks();
  const setup = await requestJson("setup.json");
  setUpForm(setup, onAccepted);
  setUpJobList({ onOpen: open, onListed: offerComparisons });
  setUpActions(() => view.job, onDeleted);
  addEventListener("popstate", showAddress);
  addEventListener("keychange", () => {
    dropStoredJob();
    showAll();
  });
  if (setup.needs_key) requireKey();
  if (!lacksKey() || !(await askForKey())) showAll();
}

reporting("page-error", start)();
