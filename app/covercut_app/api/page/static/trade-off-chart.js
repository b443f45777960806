// Plots the cut against the moves used. Each point is a link to its job.

import { byId } from "./dom.js";
import { jobUrl } from "./job-list.js";
import { amount, figure, measuresOf, valueNoun } from "./words.js";

const HEIGHT = 230;
const MARGIN = { top: 26, bottom: 42 };
const [POINT_RADIUS, TOUCH_RADIUS] = [6, 14];
const LETTER_WIDTH = 7;
const frame = byId("trade-off");
const svg = d3.select(frame).append("svg").attr("role", "group").attr("aria-labelledby", "trade-off-title");
const [movesAxis, cutAxis, marks] = ["axis", "axis", "points"].map((name) => svg.append("g").attr("class", name));
const front = svg.insert("path", ".points").attr("class", "front");
const [movesTitle, cutTitle] = ["Moves used", ""].map((title) => svg.append("text").text(title));
let drawn = [[], null];

new ResizeObserver(() => requestAnimationFrame(() => drawTradeOff(...drawn))).observe(frame);

const describe = (run) =>
  `${amount(run.moves, "move")}: ${valueNoun(run)} ${figure(run.cut)}${run.status === "optimal" ? "" : ", not proved"}`;

export function drawTradeOff(runs, current) {
  drawn = [runs, current];
  frame.hidden = !runs.length;
  if (frame.hidden) return;
  // Of several runs on one spot, that in view stands for them, or else a proved one.
  const rank = (run) => (run.id === current.id ? 2 : Number(run.status === "optimal"));
  const spots = d3.rollup(runs, (same) => d3.greatest(same, rank), (run) => `${run.moves} ${run.cut}`);
  const points = d3.sort(spots.values(), (run) => run.moves, (run) => run.cut);
  const [least, most] = d3.extent(points, (run) => run.cut);
  const room = (most - least) / 10 || Math.max(1, most / 10);
  const y = d3.scaleLinear([Math.max(0, least - room), most + room], [HEIGHT - MARGIN.bottom, MARGIN.top]);
  const left = 16 + LETTER_WIDTH * d3.max(y.ticks(4), (tick) => figure(tick).length);
  const width = frame.clientWidth;
  const right = width - TOUCH_RADIUS - LETTER_WIDTH * figure(points.at(-1).cut).length;
  const x = d3.scaleLinear([0, Math.max(1, points.at(-1).moves)], [left + 22, right]);

  svg.attr("width", width).attr("height", HEIGHT);
  movesAxis
    .attr("transform", `translate(0,${HEIGHT - MARGIN.bottom})`)
    .call(d3.axisBottom(x).tickValues(x.ticks(width / 80).filter(Number.isInteger)).tickFormat(figure));
  cutAxis
    .attr("transform", `translate(${left},0)`)
    .call(d3.axisLeft(y).ticks(4).tickFormat(figure).tickSize(left - width));
  movesTitle.attr("x", d3.mean(x.range())).attr("y", HEIGHT - 4).attr("text-anchor", "middle");
  cutTitle.attr("y", 12).text(measuresOf(current).valueName);
  const best = points.filter((run, index) => points.slice(0, index).every(({ cut }) => cut > run.cut));
  front.attr("d", d3.line((run) => x(run.moves), (run) => y(run.cut)).curve(d3.curveStepAfter)(best));

  // A join keeps the links that are there, and with them the keyboard's focus.
  const links = marks.selectAll("a").data(points, (run) => run.id).join(newPoint);
  links
    .attr("transform", (run) => `translate(${x(run.moves)},${y(run.cut)})`)
    .attr("aria-label", describe)
    .attr("aria-current", (run) => (run.id === current.id ? "page" : null))
    .classed("unproved", (run) => run.status !== "optimal");
  links.select("title").text(describe);
  const isCrowded = (run, index) =>
    index + 1 < points.length && x(points[index + 1].moves) - x(run.moves) < LETTER_WIDTH * figure(run.cut).length;
  links.select("text").text((run, index) => (isCrowded(run, index) ? "" : figure(run.cut)));
}

function newPoint(entering) {
  const link = entering.append("a").attr("href", (run) => jobUrl(run.id)).attr("data-id", (run) => run.id);
  link.append("title");
  link.append("circle").attr("class", "target").attr("r", TOUCH_RADIUS);
  link.append("circle").attr("class", "point").attr("r", POINT_RADIUS);
  link.append("text").attr("x", 0.8 * TOUCH_RADIUS).attr("y", -0.8 * TOUCH_RADIUS);
  return link;
}
