// Keeps up with the service by short requests. A browser has six connections to a host for all
// its tabs, so an event stream for each tab would leave none for Cancel.

import { requestJson } from "./api.js";
import { byId, showMessage } from "./dom.js";

export const IDLE_MS = 5000;
const RETRY_MS = 1000;
const PATIENCE_MS = 20_000;
const READING_MS = 3000;
const HIDDEN_SLOWDOWN = 6;
const otherTabs = new BroadcastChannel("covercut");
const polls = new Set();
const outageMessages = new Map(); // by the id of their place: the text, and when it may go

const wakeAll = () => polls.forEach((poll) => poll.wake());
otherTabs.onmessage = wakeAll;
addEventListener("online", wakeAll);
document.addEventListener("visibilitychange", () => document.hidden || wakeAll());

/** Has this tab and the others look again now. */
export function announceChange() {
  otherTabs.postMessage(null);
  wakeAll();
}

/** Has the message in this place go once it could be read, and the service answers again. */
export function forgetAfterOutage(id) {
  outageMessages.set(id, { text: byId(id).textContent, from: performance.now() + READING_MS });
  wakeAll();
}

function clearOutageMessages(hasRecovered) {
  for (const [id, { text, from }] of outageMessages) {
    if (!hasRecovered && performance.now() < from) continue;
    if (byId(id).textContent === text) showMessage(id);
    outageMessages.delete(id);
  }
}

function showOutage() {
  const isDown = [...polls].some((poll) => poll.isFailing);
  showMessage("outage", isDown ? "The connection to the service is lost. Trying again…" : "");
}

export class Poll {
  isFailing = false;
  wake;
  #closing = new AbortController();

  /** `onReply` returns the milliseconds until the next request. `onRefusal` hears lasting errors. */
  constructor(path, listeners) {
    polls.add(this);
    this.#run(path, listeners);
  }

  get signal() {
    return this.#closing.signal;
  }

  close() {
    this.#closing.abort();
    polls.delete(this);
    showOutage();
  }

  async #run(path, { onReply, onRefusal }) {
    while (!this.signal.aborted) {
      const woken = new Promise((resolve) => (this.wake = resolve));
      const signal = AbortSignal.any([this.signal, AbortSignal.timeout(PATIENCE_MS)]);
      const reply = await requestJson(path, { signal, inBackground: true }).catch((error) => error);
      if (this.signal.aborted) return;
      if (reply.isPassing === false) {
        this.close();
        return onRefusal(reply);
      }
      if (!(reply instanceof Error)) clearOutageMessages(this.isFailing);
      this.isFailing = reply instanceof Error;
      showOutage();
      const pause = this.isFailing ? RETRY_MS : onReply(reply);
      const timer = setTimeout(this.wake, pause * (document.hidden ? HIDDEN_SLOWDOWN : 1));
      await woken;
      clearTimeout(timer);
    }
  }
}
