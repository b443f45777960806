// The best value and its bound over time.

import { byId } from "./dom.js";
import uPlot from "./vendor/uplot/uPlot.esm.js";
import { duration, figure, measured, measuresOf } from "./words.js";

const OPENING = 0.1; // of the time so far
const frame = byId("chart");
let [plot, plottedName] = [null, null];

const styled = (name) => () => getComputedStyle(frame).getPropertyValue(name);
const size = () => ({ width: frame.clientWidth, height: Number(styled("--height")()) });

new ResizeObserver(() => {
  requestAnimationFrame(() => plot?.setSize(size()));
}).observe(frame);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => plot?.redraw());

/** Draws `history`, with the job's present figures carried on to `seconds`. */
export function drawChart(job, history, seconds) {
  const { value, bound, valueName, boundName } = measuresOf(job);
  const points = [...history.filter((point) => point.seconds <= seconds), { ...job, seconds }];
  const data = ["seconds", value, bound].map((name) => points.map((point) => point[name]));
  byId("chart-card").hidden = job[value] === null && job[bound] === null;
  frame.ariaLabel =
    `${valueName} ${measured(job, job[value])} and ${boundName.toLowerCase()} ` +
    `${measured(job, job[bound])} after ${duration(seconds)}`;
  if (plottedName !== valueName) {
    plot?.destroy();
    [plot, plottedName] = [new uPlot(settingsFor(job), data, frame), valueName];
  }
  plot.setData(data);
}

// The first guesses are far off. They leave the frame as time passes, so a small gap stays visible.
function valueRange({ data: [times, ...series] }) {
  const first = times.findLastIndex((seconds) => seconds <= OPENING * times.at(-1));
  const values = series.flatMap((steps) => steps.slice(Math.max(first, 0)));
  const [least = 0, most = 1] = d3.extent(values);
  return uPlot.rangeNum(least, most, 0.1, true);
}

function settingsFor(job) {
  const { valueName, boundName } = measuresOf(job);
  // Away from the pointer, the legend shows the latest figures.
  const reading = (format) => (chart, value, series, index) =>
    format(index === null ? chart.data[series].at(-1) : value);
  const line = (label, stroke, dash) => ({
    label,
    stroke: styled(stroke),
    dash: dash.map((length) => length * devicePixelRatio),
    width: 2,
    paths: uPlot.paths.stepped({ align: 1 }),
    points: { show: true, size: 7, fill: styled(stroke), filter: (chart) => [chart.data[0].length - 1] },
    value: reading((value) => measured(job, value)),
  });
  const axis = { stroke: styled("--faint"), grid: { stroke: styled("--rule"), width: 1 }, ticks: { show: false } };
  const widthOf = (chart, labels) => 16 + 7 * Math.max(2, ...(labels ?? []).map((text) => text.length));
  return {
    ...size(),
    padding: [8, 20, 0, 0],
    cursor: { y: false, drag: { x: false } },
    legend: {
      markers: {
        dash: (chart, series) => (series === 2 ? "dashed" : "solid"),
        stroke: (chart, series) => (series === 2 ? "var(--bound)" : "var(--accent)"),
      },
    },
    scales: {
      x: { time: false, range: (chart, first, last) => [0, last || 1] },
      y: { range: valueRange },
    },
    axes: [
      { ...axis, size: 28, space: 70, values: (chart, ticks) => ticks.map((tick) => `${figure(tick)} s`) },
      { ...axis, size: widthOf, values: (chart, ticks) => ticks.map(figure) },
    ],
    series: [
      { label: "Time", value: reading((seconds) => duration(seconds ?? 0)) },
      line(valueName, "--accent", []),
      line(boundName, "--bound", [7, 4]),
    ],
    bands: [{ series: job.kind === "partition" ? [1, 2] : [2, 1], fill: "rgb(135 146 162 / 14%)" }],
  };
}
