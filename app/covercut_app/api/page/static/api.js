// Calls to the service. Paths are relative, so the page also works under a proxy's prefix.

import { askForKey, authorization, lacksKey, noteRefusal, storedKey } from "./key.js";

class ServiceError extends Error {
  constructor(message, status) {
    super(message);
    this.status = status;
    this.isPassing = status === undefined || status === 429 || status >= 500;
    this.isOutage = status === undefined || [502, 503, 504].includes(status);
  }
}

export const jobPath = (id) => `v1/jobs/${encodeURIComponent(id)}`;
export const isUnfinished = (job) => job.state === "queued" || job.state === "running";

function unanswered(error) {
  throw error.name === "AbortError" ? error : new ServiceError("The service does not answer.");
}

/** A request `inBackground` does not ask again for a key that was not given. */
export async function request(path, { inBackground = false, headers = {}, ...options } = {}) {
  const needsKey = path.startsWith("v1/");
  for (let mayAsk = !inBackground; ; ) {
    if (needsKey && lacksKey() && !(mayAsk && (await askForKey()))) {
      throw new ServiceError("A key is needed. Press “API key” to give one.", 401);
    }
    const key = storedKey();
    const sent = { ...options, headers: { ...headers, ...authorization(key) } };
    const reply = await fetch(path, sent).catch(unanswered);
    if (reply.ok) return reply;
    if (reply.status !== 401 || !needsKey) {
      const problem = await reply.json().catch(() => ({}));
      throw new ServiceError(problem.detail ?? `The service answered ${reply.status}.`, reply.status);
    }
    mayAsk = await noteRefusal(key);
  }
}

export const requestJson = async (path, options) => (await request(path, options)).json().catch(unanswered);

export async function requestBlob(path) {
  const reply = await request(path);
  const [, name = ""] = reply.headers.get("Content-Disposition")?.match(/filename\*=UTF-8''(.*)/) ?? [];
  return { blob: await reply.blob().catch(unanswered), name: decodeURIComponent(name) };
}
