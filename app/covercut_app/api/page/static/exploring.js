// Zooming the picture and pointing at its nodes and nets, by mouse, touch or keyboard.

import { byId } from "./dom.js";

const ZOOM_STEP = 1.5;
const CLOSE_UP = 2.2;
const PAN_STEP = 40;
const svg = d3.select("#picture");
const tooltip = byId("tooltip");
let pointedLabel = null; // outlasts the picture, which is painted again as the answer improves
const scale = () => d3.zoomTransform(svg.node()).k;
// One finger scrolls the page, until there is something to pan.
const zoom = d3
  .zoom()
  .scaleExtent([1, 12])
  .filter((event) => !event.button && (event.touches?.length !== 1 || scale() > 1));

const zoomBy = (factor) => svg.call(zoom.scaleBy, factor);
const panBy = (x, y) => svg.call(zoom.translateBy, (x * PAN_STEP) / scale(), (y * PAN_STEP) / scale());
const fit = () => svg.call(zoom.transform, d3.zoomIdentity);

byId("zoom-in").onclick = () => zoomBy(ZOOM_STEP);
byId("zoom-out").onclick = () => zoomBy(1 / ZOOM_STEP);
byId("zoom-fit").onclick = fit;

export function resetView() {
  svg.property("__zoom", d3.zoomIdentity);
  pointedLabel = null;
}

/** Makes a freshly painted picture interactive, at the zoom that the last one had. Returns `goTo`. */
export function explore({ width, height, nodes }, scene, marks, lines, diamonds) {
  let pointed = nodes.findIndex((node) => node.label === pointedLabel);

  /** Lights the node `index`, if any, and the links and junctions that are chosen, with all their ends. */
  function light(index, isChosen) {
    [pointed, pointedLabel] = [index, nodes[index]?.label];
    const isLit = (line) => isChosen(line.junction ?? line);
    const near = new Set([index, ...lines.data().filter(isLit).flatMap((line) => [line.source, line.target])]);
    svg.classed("pointing", index >= 0 || near.size > 1);
    lines.classed("lit", isLit);
    diamonds.classed("lit", isChosen);
    marks.classed("lit", (node, other) => near.has(other)).classed("pointed", (node, other) => other === index);
  }

  function pointAt(index) {
    light(index, ({ source, target, pins = [source, target] }) => pins.includes(index));
    if (index < 0) return showTooltip("");
    const box = marks.nodes()[index].getBoundingClientRect();
    showTooltip(nodes[index].description, box.left + box.width / 2, box.top);
  }

  function goTo(index) {
    if (index >= 0) svg.call(zoom.translateTo, nodes[index].x, nodes[index].y);
    pointAt(index);
  }

  const whole = [[0, 0], [width, height]];
  zoom.extent(whole).translateExtent(whole);
  zoom.on("zoom", ({ transform }) => {
    scene.attr("transform", transform);
    svg.classed("close", transform.k >= CLOSE_UP);
    pointAt(pointed);
  });
  svg.call(zoom).call(zoom.scaleBy, 1);

  marks.on("pointerenter", (event, node) => pointAt(nodes.indexOf(node)));
  lines.on("pointerenter", (event, link) => showTooltip(link.description, event.clientX, event.clientY));
  diamonds.on("pointerenter", (event, junction) => {
    light(-1, (other) => other === junction);
    showTooltip(junction.description, event.clientX, event.clientY);
  });
  for (const targets of [marks, lines, diamonds, svg]) {
    // A finger leaves as soon as it lifts; a tap on the background clears its label.
    targets.on("pointerleave", (event) => event.pointerType === "touch" || pointAt(-1));
  }
  svg.on("click", (event) => event.target.closest(".node, line, .junction") || pointAt(-1));
  svg.on("blur", () => pointAt(-1));

  const keys = {
    "+": () => zoomBy(ZOOM_STEP),
    "=": () => zoomBy(ZOOM_STEP),
    "-": () => zoomBy(1 / ZOOM_STEP),
    0: fit,
    arrowleft: () => panBy(1, 0),
    arrowright: () => panBy(-1, 0),
    arrowup: () => panBy(0, 1),
    arrowdown: () => panBy(0, -1),
    n: () => goTo((pointed + 1) % nodes.length),
    p: () => goTo((pointed > 0 ? pointed : nodes.length) - 1),
    escape: () => pointAt(-1),
  };
  svg.on("keydown", (event) => {
    const action = keys[event.key.toLowerCase()];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  });

  return goTo;
}

function showTooltip(text, clientX = 0, clientY = 0) {
  if (tooltip.textContent !== text) tooltip.textContent = text;
  const frame = byId("picture-frame").getBoundingClientRect();
  const within = (value, most) => `${Math.max(0, Math.min(value, most))}px`;
  const { offsetWidth, offsetHeight } = tooltip;
  tooltip.style.left = within(clientX - frame.left - offsetWidth / 2, frame.width - offsetWidth);
  tooltip.style.top = within(clientY - frame.top - offsetHeight - 8, frame.height - offsetHeight);
}
