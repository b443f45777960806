// Starts the page, and shows the job that the address names.

import { requestJson } from "./api.js";
import { byId, reporting, showMessage } from "./dom.js";
import { setUpForm } from "./form.js";
import { setUpActions } from "./job-actions.js";
import { jobUrl, markCurrentJob, refreshJobList, setUpJobList } from "./job-list.js";
import { JobView } from "./job-view.js";
import { askForKey, storedKey } from "./key.js";

let view = null;

function showAddress() {
  const id = new URLSearchParams(location.search).get("job");
  const onShown = () => byId("job-name").focus();
  view?.close();
  showMessage("page-error");
  document.title = "covercut";
  byId("job").hidden = true;
  byId("welcome").hidden = Boolean(id);
  view = id ? new JobView(id, { onShown, onState: refreshJobList }) : null;
  markCurrentJob(id);
  refreshJobList();
}

function open(id) {
  if (id !== view?.id) history.pushState(null, "", id ? jobUrl(id) : "./");
  showAddress();
}

async function start() {
  const setup = await requestJson("setup.json");
  setUpForm(setup, (job) => open(job.id));
  setUpJobList(open);
  setUpActions(() => view, () => open(null));
  addEventListener("popstate", showAddress);
  byId("change-key").hidden = !setup.needs_key;
  byId("change-key").onclick = async () => (await askForKey()) && showAddress();
  if (!setup.needs_key || storedKey() || (await askForKey())) showAddress();
}

reporting("page-error", start)();
