// Starts the page, and shows the job that the address names.

import { guardAgainstDoubleClicks } from "./clicks.js";
import { offerComparisons } from "./comparison.js";
import { byId, showMessage } from "./dom.js";
import { dropStoredJob, followJob, setUpForm } from "./form.js";
import { setUpActions } from "./job-actions.js";
import { followJobList, jobUrl, markCurrentJob, setUpJobList } from "./job-list.js";
import { JobView } from "./job-view.js";
import { askForKey, lacksKey, requireKey } from "./key.js";
import { reporting } from "./option-words.js";
import { announceChange, Poll } from "./polling.js";

let view = null;

function showAddress() {
  const id = new URLSearchParams(location.search).get("job");
  view?.close();
  showMessage("page-error");
  byId("welcome").hidden = Boolean(id);
  view = id ? new JobView(id, { onAppear: followJob, onGone }) : null;
  if (!id) followJob(null);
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

function onGone() {
  byId("welcome").hidden = false;
  followJob(null);
}

async function start(setup) {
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

guardAgainstDoubleClicks();
const settingUp = new Poll("setup.json", {
  onReply: (setup) => {
    settingUp.close();
    reporting("page-error", start)(setup);
  },
  onRefusal: (error) => showMessage("page-error", error.message),
});
