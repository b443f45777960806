// Calls to the service. Paths are relative, so the page also works under a proxy's prefix.

import { askForKey, authorization, storedKey } from "./key.js";

const RECONNECT_MS = 1500;

class ServiceError extends Error {
  constructor(message, status) {
    super(message);
    this.isPassing = status === undefined || status >= 500;
  }
}

export const jobPath = (id) => `v1/jobs/${encodeURIComponent(id)}`;
export const isUnfinished = (job) => job.state === "queued" || job.state === "running";
const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

export async function request(path, options = {}) {
  for (;;) {
    const key = storedKey();
    const reply = await fetch(path, { ...options, headers: authorization() }).catch((error) => {
      throw error.name === "AbortError" ? error : new ServiceError("The service does not answer.");
    });
    if (reply.ok) return reply;
    const problem = await reply.json().catch(() => ({}));
    const hasNewKey =
      reply.status === 401 &&
      (key !== storedKey() || (await askForKey(key ? "That key is not valid." : "")));
    if (!hasNewKey) {
      throw new ServiceError(problem.detail ?? `The service answered ${reply.status}.`, reply.status);
    }
  }
}

export const requestJson = async (path, options) => (await request(path, options)).json();

/** Reports each version of a job until it ends, and reconnects after an outage. */
export async function followJob(id, signal, { onJob, onOutage }) {
  for (;;) {
    try {
      for await (const job of events(await request(`${jobPath(id)}/events`, { signal }))) {
        signal.throwIfAborted();
        onJob(job);
        if (!isUnfinished(job)) return;
      }
    } catch (error) {
      if (!error.isPassing) throw error;
    }
    signal.throwIfAborted();
    onOutage();
    await pause(RECONNECT_MS);
  }
}

// EventSource cannot send a key. The service writes each event's data on one line.
async function* events(reply) {
  const reader = reply.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = ""; ; ) {
    const { value, done } = await reader.read().catch(() => ({ done: true }));
    if (done) return;
    const lines = (rest + value).split("\n");
    rest = lines.pop();
    for (const line of lines) {
      if (line.startsWith("data:")) yield JSON.parse(line.slice("data:".length));
    }
  }
}
