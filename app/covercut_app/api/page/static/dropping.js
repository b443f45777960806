// Dropped files. The whole page takes a drop, or a near miss would make the browser open the file.

import { byId, showMessage } from "./dom.js";
import { form } from "./form-fields.js";

const NEAR_PIXELS = 48;

function distance(place, { clientX: x, clientY: y }) {
  const { left, right, top, bottom } = place.getBoundingClientRect();
  return Math.hypot(Math.max(left - x, 0, x - right), Math.max(top - y, 0, y - bottom));
}

/** Returns the nearest file field; from far off, the graph's only if no other is on show. */
function placeOf(event) {
  const sides = [...form.querySelectorAll("details[open] .side-file:has(:enabled)")];
  const places = [byId("drop-zone"), ...sides];
  const hit = places.find((place) => place.contains(event.target));
  if (hit || !sides.length) return hit ?? places[0];
  const nearest = d3.least(places, (place) => distance(place, event));
  return distance(nearest, event) <= NEAR_PIXELS ? nearest : null;
}

function highlight(place) {
  for (const each of form.querySelectorAll("#drop-zone, .side-file")) each.classList.toggle("active", each === place);
}

export function acceptDrops() {
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  document.addEventListener("dragleave", () => highlight(null));
  document.addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    highlight(placeOf(event));
  });
  document.addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    highlight(null);
    const [{ files }, input] = [event.dataTransfer, placeOf(event)?.querySelector("input")];
    if (files.length !== 1) return showMessage("form-error", "Drop one file at a time.");
    if (!input) return showMessage("form-error", "Drop the file on the field that it is for.");
    showMessage("form-error");
    input.files = files;
    input.dispatchEvent(new Event("change", { bubbles: true }));
  });
}
