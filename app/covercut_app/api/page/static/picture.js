// Paints the picture that the service has laid out (solver/covercut/drawing/picture.py describes it).

import { byId, element } from "./dom.js";
import { explore } from "./exploring.js";

const SAMPLE_COLOUR = "#aab2bd";
let movedLabels = new Set();

/** Rings these vertices, in this picture and the next. */
export function markMoved(labels = movedLabels) {
  movedLabels = new Set(labels);
  const hasMoved = (node) => node.kind !== "bundle" && movedLabels.has(node.label);
  byId("moved-legend").hidden = d3.selectAll("#picture .node").classed("moved", hasMoved).filter(hasMoved).empty();
}

/** Returns a function that points at a node. */
export function drawPicture(picture) {
  const { zones, groups, nodes, links, junctions } = picture;
  const svg = d3.select("#picture");
  svg.selectChildren().remove();
  const scene = svg.append("g");
  const each = (name, data) => scene.append("g").selectAll(name).data(data).join(name);
  const colourOf = (node) => groups[node.group].colour;

  each("rect", zones)
    .attr("class", "zone")
    .attr("x", (zone) => zone.x - zone.width / 2)
    .attr("y", (zone) => zone.y - zone.height / 2)
    .attr("width", (zone) => zone.width)
    .attr("height", (zone) => zone.height)
    .attr("rx", 14);
  each("circle", groups)
    .attr("class", "group")
    .attr("cx", (group) => group.x)
    .attr("cy", (group) => group.y)
    .attr("r", (group) => group.radius)
    .attr("fill", (group) => group.colour)
    .attr("stroke", (group) => group.colour);
  // A junction's lines are painted as links are, with the junction at their start.
  const ties = junctions.flatMap((junction) => junction.pins.map((target) => ({ ...junction, junction, target })));
  const lines = each("line", [...links, ...ties])
    .attr("x1", (link) => (link.junction ?? nodes[link.source]).x)
    .attr("y1", (link) => (link.junction ?? nodes[link.source]).y)
    .attr("x2", (link) => nodes[link.target].x)
    .attr("y2", (link) => nodes[link.target].y)
    .attr("opacity", (link) => link.opacity)
    .call(stroke, (link) => colourOf(nodes[link.target]));
  const diamonds = each("path", junctions).call(diamond, (junction) => colourOf(nodes[junction.pins[0]]));
  each("text", [...zones, ...groups].map(({ title }) => title)).call(letter).classed("title", true);
  const marks = each("g", nodes).attr("class", (node) => `node ${node.kind}`).call(shape, colourOf);
  marks.filter((node) => node.text).append("text").datum((node) => node.text).call(letter);
  marks
    .filter((node) => !node.text)
    .append("text")
    .attr("class", "on-paper close-up")
    .attr("x", (node) => node.x)
    .attr("y", (node) => node.y + node.height / 2 + 4)
    .text((node) => node.close_up);
  // The layout can only estimate how wide a title is in the viewer's font.
  const { x, width } = scene.node().getBBox();
  const overhang = Math.max(0, -x, x + width - picture.width);
  svg.attr("viewBox", [-overhang, 0, picture.width + 2 * overhang, picture.height]);

  markMoved();
  byId("picture-caption").textContent = picture.captions.join(" ");
  byId("legend").replaceChildren(...Object.entries(picture.legend).map(legendEntry));
  return explore(picture, scene, marks, lines, diamonds);
}

function stroke(lines, colour) {
  lines
    .attr("class", (link) => (link.cut ? "cut" : "kept"))
    .attr("stroke", colour)
    .attr("stroke-width", (link) => link.width)
    .attr("stroke-dasharray", ({ cut, width }) => (cut ? [4 + width, 3 + width / 2] : null));
}

function shape(marks, colour) {
  marks
    .append("rect")
    .attr("x", (node) => node.x - node.width / 2)
    .attr("y", (node) => node.y - node.height / 2)
    .attr("width", (node) => node.width)
    .attr("height", (node) => node.height)
    .attr("rx", (node) => node.height / (node.kind === "cover" ? 6 : 2))
    .attr("fill", colour);
}

function diamond(paths, colour) {
  paths
    .attr("class", (junction) => (junction.cut ? "junction cut" : "junction"))
    .attr("d", ({ x, y, size }) => `M${x - size / 2} ${y}L${x} ${y - size / 2} ${x + size / 2} ${y} ${x} ${y + size / 2}z`)
    .attr("fill", colour);
}

function letter(texts) {
  texts
    .classed("on-paper", (text) => text.colour === null)
    .attr("x", (text) => text.x)
    .attr("y", (text) => text.y)
    .attr("dy", "0.35em")
    .attr("font-size", (text) => text.size)
    .attr("fill", (text) => text.colour)
    .text((text) => text.content);
}

function legendEntry([mark, meaning]) {
  const sample = d3.create("svg").attr("width", 24).attr("height", 18).attr("aria-hidden", true);
  if (mark === "kept" || mark === "cut") {
    const line = sample.append("line").attr("x2", 24).attr("y1", 9).attr("y2", 9);
    line.datum({ cut: mark === "cut", width: 1.5 }).call(stroke, SAMPLE_COLOUR);
  } else if (mark.endsWith("junction")) {
    sample.append("path").datum({ x: 12, y: 9, size: 9, cut: mark !== "junction" }).call(diamond, SAMPLE_COLOUR);
  } else {
    const size = mark === "bundle" ? 17 : 11;
    const node = { kind: mark, x: 12, y: 9, width: size, height: size };
    sample.append("g").attr("class", mark).datum(node).call(shape, SAMPLE_COLOUR);
  }
  return element("li", {}, sample.node(), meaning);
}
