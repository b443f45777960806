// Makes a double click one action. The first click can put another control under the pointer,
// so this cannot be left to each button.

const HOLD_MS = 600;
const NEAR_PIXELS = 10;
const BUTTONS = "button:not([data-repeats])";
let [timer, spot] = [null, null];

function markButtons(value) {
  for (const button of document.querySelectorAll(BUTTONS)) button.ariaDisabled = value;
}

function release() {
  clearTimeout(timer);
  timer = spot = null;
  markButtons(null);
}

/** Ignores the buttons for a moment. */
export function holdButtons() {
  clearTimeout(timer);
  timer = setTimeout(release, HOLD_MS);
  markButtons("true");
}

function filterClick(event) {
  const { target, clientX: x, clientY: y, detail } = event;
  const isSameSpot = spot && Math.hypot(x - spot.x, y - spot.y) < NEAR_PIXELS;
  if (timer !== null && (isSameSpot || target.closest(BUTTONS))) {
    event.preventDefault();
    event.stopPropagation();
  } else if (target.closest(`${BUTTONS}, a[data-id]`)) {
    holdButtons();
    spot = detail ? { x, y } : null; // a key's click has no place
  }
}

export function guardAgainstDoubleClicks() {
  addEventListener("click", filterClick, true);
  // Whoever types or chooses something in between means the next click.
  addEventListener("input", release, true);
  addEventListener("keydown", ({ key }) => ["Enter", " "].includes(key) || release(), true);
}
