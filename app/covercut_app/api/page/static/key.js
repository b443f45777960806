// The API key: asking for it, and keeping it for this tab. The window hears of a "keychange".

import { byId, showMessage } from "./dom.js";

const STORED_AS = "covercut-api-key";
const INVALID = "That key is not valid.";
const [dialog, input] = [byId("key-dialog"), byId("key")];
let [isNeeded, asking] = [false, null];

export const storedKey = () => sessionStorage.getItem(STORED_AS);
export const lacksKey = () => isNeeded && !storedKey();

export function requireKey() {
  isNeeded = true;
  byId("change-key").hidden = false;
}

function keep(key) {
  if (key) sessionStorage.setItem(STORED_AS, key);
  else sessionStorage.removeItem(STORED_AS);
  dispatchEvent(new Event("keychange"));
}

/** The service has refused `key`. Resolves to whether there is another to try. */
export async function noteRefusal(key) {
  if (key !== storedKey()) return asking ?? true;
  requireKey();
  sessionStorage.removeItem(STORED_AS);
  return askForKey(key ? INVALID : "");
}

/** Resolves to whether a key was given. Callers that ask at once share one dialog. */
export function askForKey(complaint = "") {
  asking ??= new Promise((resolve) => {
    input.value = dialog.returnValue = "";
    byId("forget-key").hidden = !storedKey();
    dialog.onclose = () => {
      asking = null;
      resolve(dialog.returnValue === "given");
    };
    showMessage("key-error", complaint);
    dialog.showModal();
  });
  return asking;
}

export function authorization(key) {
  // A header holds bytes, and the service compares them with the key's UTF-8.
  const bytes = String.fromCharCode(...new TextEncoder().encode(key ?? ""));
  return key ? { Authorization: `Bearer ${bytes}` } : {};
}

// The key is tried first, so that a mistyped one does not replace a good one.
dialog.onsubmit = async (event) => {
  event.preventDefault();
  const key = input.value.trim();
  const reply = await fetch("v1/jobs?limit=1", { headers: authorization(key) }).catch(() => null);
  if (!dialog.open) return;
  if (reply?.ok) {
    keep(key);
    return dialog.close("given");
  }
  input.select();
  showMessage("key-error", reply?.status === 401 ? INVALID : "The service cannot check the key now.");
};
byId("change-key").onclick = () => askForKey();
byId("cancel-key").onclick = () => dialog.close();
byId("forget-key").onclick = () => {
  keep(null);
  dialog.close();
};
