// The API key: asking for it, and keeping it for this tab.

import { byId, showMessage } from "./dom.js";

const STORED_AS = "covercut-api-key";
let asking = null;

export const storedKey = () => sessionStorage.getItem(STORED_AS);

/** Resolves to whether a key was given. Callers that ask at once share one dialog. */
export function askForKey(complaint = "") {
  asking ??= new Promise((resolve) => {
    const [dialog, input] = [byId("key-dialog"), byId("key")];
    let isGiven = false;
    input.value = "";
    dialog.onsubmit = () => {
      sessionStorage.setItem(STORED_AS, input.value.trim());
      isGiven = true;
    };
    dialog.onclose = () => {
      asking = null;
      resolve(isGiven);
    };
    showMessage("key-error", complaint);
    dialog.showModal();
  });
  return asking;
}

export function authorization() {
  const key = storedKey();
  // A header holds bytes, and the service compares them with the key's UTF-8.
  const bytes = String.fromCharCode(...new TextEncoder().encode(key ?? ""));
  return key ? { Authorization: `Bearer ${bytes}` } : {};
}
