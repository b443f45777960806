// Cancelling, resuming, downloading and deleting the job in view.

import { jobPath, request } from "./api.js";
import { byId, reporting, saveFile, showMessage } from "./dom.js";
import { nameOf } from "./words.js";

export function setUpActions(currentView, onDeleted) {
  const action = (act) => {
    let isBusy = false; // a double click must not act twice
    return reporting("page-error", async (event) => {
      event.preventDefault();
      if (isBusy) return;
      isBusy = true;
      showMessage("page-error");
      await act(currentView(), event.target).finally(() => (isBusy = false));
    });
  };
  byId("cancel").onclick = action((view) => request(`${jobPath(view.id)}/cancel`, { method: "POST" }));
  byId("resume").onsubmit = action(resume);
  byId("download").onsubmit = action(download);
  byId("delete").onclick = action(async (view) => {
    if (!confirm(`Delete “${nameOf(view.job)}” with its graph and result?`)) return;
    await request(jobPath(view.id), { method: "DELETE" });
    onDeleted();
  });
}

async function resume(view, form) {
  const seconds = form.elements.time_limit.valueAsNumber;
  const body = JSON.stringify(Number.isNaN(seconds) ? {} : { time_limit: seconds });
  await request(`${jobPath(view.id)}/resume`, { method: "POST", body });
  view.follow();
}

// A plain link could not send the key.
async function download({ id, job }, form) {
  const [route, format] = form.elements.what.value.split(".");
  const reply = await request(`${jobPath(id)}/${route}?output_format=${format}`);
  const stem = job.name?.split(".")[0] || id;
  saveFile(await reply.blob(), `${stem}-${job.kind}.${format}`);
}
