// Cancelling, resuming, changing, downloading and deleting the job in view.

import { jobPath, request, requestBlob } from "./api.js";
import { byId, saveFile, showMessage } from "./dom.js";
import { editJob } from "./form.js";
import { reporting } from "./option-words.js";
import { announceChange } from "./polling.js";
import { nameOf } from "./words.js";

const BYTE_ORDER_MARK = "\ufeff"; // without it, Excel reads UTF-8 as the system's code page

export function setUpActions(currentJob, onDeleted) {
  const action = (act) => {
    let isBusy = false;
    return reporting("page-error", async (event) => {
      event.preventDefault();
      if (isBusy) return;
      isBusy = true;
      showMessage("page-error");
      await act(currentJob(), event.target).finally(() => (isBusy = false));
    });
  };
  byId("cancel").onclick = action((job) => change(`${jobPath(job.id)}/cancel`, { method: "POST" }));
  byId("resume").onsubmit = action(resume);
  byId("download").onsubmit = action((job, form) => download(job, ...form.elements.what.value.split(".")));
  byId("download-moves").onclick = action((job) => download(job, "result", "moves"));
  byId("edit-job").onclick = () => editJob(currentJob());
  byId("delete").onclick = action(async (job) => {
    if (!confirm(`Delete “${nameOf(job)}” with its graph and result?`)) return;
    await change(jobPath(job.id), { method: "DELETE" }, () => onDeleted(job.id));
  });
}

// If someone else has changed the job first, the view catches up and offers what applies now.
async function change(path, options, onDone = () => {}) {
  try {
    await request(path, options).catch((error) => {
      if (error.status === 409) throw new Error("The job had been changed elsewhere, so nothing was done.");
      if (error.status !== 404) throw error;
    });
    onDone();
  } finally {
    announceChange();
  }
}

function resume(job, form) {
  const seconds = form.elements.time_limit.valueAsNumber;
  const body = JSON.stringify(Number.isNaN(seconds) ? {} : { time_limit: seconds });
  return change(`${jobPath(job.id)}/resume`, { method: "POST", body });
}

// A plain link could not send the key.
async function download(job, route, format) {
  const { blob, name } = await requestBlob(`${jobPath(job.id)}/${route}?output_format=${format}`);
  saveFile(name.endsWith(".csv") ? new Blob([BYTE_ORDER_MARK, blob], { type: blob.type }) : blob, name);
}
