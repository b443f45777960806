// A job in plain words.

const MEASURES = {
  partition: { value: "cut", bound: "lower_bound", boundName: "Lower bound" },
  communities: {
    value: "modularity",
    bound: "upper_bound",
    valueName: "Modularity",
    boundName: "Upper bound",
  },
};

// What the field `cut` holds, and how to say that a partition has less of it.
const OBJECTIVES = {
  cut: { valueName: "Cut", less: "cuts less than" },
  connectivity: { valueName: "Connectivity", less: "has a connectivity below" },
  volume: { valueName: "Volume", less: "has a communication volume below" },
  zones: { valueName: "Cost", less: "costs less than" },
};

const IN_FLOATS = "This proof rests on floating-point arithmetic, within its tolerances.";

const STOPS = {
  time_limit: "It reached its time limit; resume it to go on.",
  cancelled: "It was cancelled; resume it to go on.",
  converged: "The search stopped improving.",
  generations: "The search used all its generations.",
  target: "It reached its target.",
};

export const hasZones = (job) => Boolean(job.options?.zones);
export const hasNets = (job) => "nets" in job.graph;
const objectiveOf = (job) => OBJECTIVES[hasZones(job) ? "zones" : (job.options?.objective ?? "cut")];
export const measuresOf = (job) => ({ ...objectiveOf(job), ...MEASURES[job.kind] });
export const valueNoun = (job) => measuresOf(job).valueName.toLowerCase();
export const nameOf = (job) => job.name || "A graph sent as JSON";
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const valueOf = (job) => job[measuresOf(job).value];
export const scoreOf = (job) => `${measuresOf(job).valueName} ${measured(job, valueOf(job))}`;
/** Whether the job's moves count from a partition that was asked for, rather than a warm start. */
export const hasStart = (job) => "initial" in job.options;
export const movesOf = (job) => (hasStart(job) && job.moves !== null ? amount(job.moves, "move") : "");
export const partNoun = (job) => (job.kind === "partition" ? "Part" : "Community");
/** `names` are those of `parts`, if they have any. Returns a function that gives a part's, or undefined. */
export const partNames = ({ parts, names }) => (part) => names?.[parts.indexOf(part)];
export const inZone = (part, zone) => (zone ? `${part} (${zone})` : part);
export const figure = (value) =>
  value < 1e21 ? value.toLocaleString("en", { maximumSignificantDigits: 15 }) : String(value);
export const amount = (count, one, many = `${one}s`) => `${figure(count)} ${count === 1 ? one : many}`;
export const vertexCount = (count) => amount(count, "vertex", "vertices");

/** A label as it is typed in a list. */
export const quoted = (label) => (/[",=]|^\s|\s$/.test(label) ? `"${label.replaceAll('"', '""')}"` : label);

// Names often share their start, so the middle is what goes.
export function shortened(text, longest) {
  const [letters, half] = [[...text], Math.floor(longest / 2)];
  return letters.length <= longest ? text : [...letters.slice(0, half), "…", ...letters.slice(1 - half)].join("");
}

export function timeOf(job) {
  const time = new Date(job.created_at);
  const isToday = time.toDateString() === new Date().toDateString();
  return time.toLocaleString([], isToday ? { timeStyle: "medium" } : { dateStyle: "medium", timeStyle: "short" });
}

export function measured(job, value) {
  if (value === null || value === undefined) return "–";
  return job.kind === "communities" ? value.toFixed(5) : figure(value);
}

export function duration(seconds) {
  if (seconds < 100) return `${seconds.toFixed(seconds < 10 ? 2 : 0)} s`;
  return `${Math.floor(seconds / 60)} min ${Math.floor(seconds % 60)} s`;
}

export const taskOf = (job) => (job.kind === "partition" ? amount(job.parts, "part") : job.kind);

export function readingOf(job) {
  const { format, vertices, edges, nets } = job.graph;
  const counts = [vertexCount(vertices), (edges || !hasNets(job)) && amount(edges, "edge"), hasNets(job) && amount(nets, "net")];
  const sizes = counts.filter(Boolean).join(", ");
  return `${format ? `Read as ${format}: ` : ""}${sizes}. Asked for ${taskOf(job)}.`;
}

/**
 * Says what the caller has: a `headline`, its `detail`, and a `tone` to style them by.
 * `reason` is why the job failed, or has no partition. An older job has `arithmetic` in its result only.
 */
export function verdictOf(job, reason = null, arithmetic = job.arithmetic) {
  const isFloating = arithmetic === "floating" || job.kind !== "partition";
  const proved = (tone, what, detail) => ({
    tone,
    headline: `Proved ${what}${isFloating ? " in floats" : ""}`,
    detail: `${detail} ${isFloating ? IN_FLOATS : ""}`.trim(),
  });
  if (job.state === "failed") {
    return { tone: "failed", headline: "The job failed", detail: sentence(reason) };
  }
  if (job.status === "infeasible") return proved("failed", "infeasible", sentence(reason));
  const { value, bound, less } = measuresOf(job);
  const [best, limit] = [job[value], job[bound]].map((number) => measured(job, number));
  const isPartition = job.kind === "partition";
  if (job.status === "optimal") {
    const detail = isPartition
      ? `No partition within these limits ${less} ${best}.`
      : `No division into communities has a modularity above ${best}.`;
    return proved("proved", "optimal", detail);
  }
  const open = (headline, detail = "") => ({
    tone: "open",
    headline,
    detail: `${detail} ${STOPS[job.stopped] ?? ""}`.trim(),
  });
  if (job[value] === null) {
    if (job.state === "queued") {
      return open("Waiting to start", "A new service first compiles its solver, for about a minute.");
    }
    return open(job.state === "running" ? "Looking for a first answer" : "No answer was found");
  }
  const hasBound = isPartition ? job[bound] > 0 : job[bound] !== null;
  if (!hasBound) return open("Best found, not proved", `A better ${valueNoun(job)} than ${best} may exist.`);
  if (!isPartition) {
    const headline = `At most ${roundedUp(job[bound] - job[value])} below the optimum`;
    return open(headline, `The highest modularity lies between ${best} and ${limit}.`);
  }
  // The optimum may be as low as the bound, so the share is of the bound, unlike the API's gap.
  const percent = roundedUp((100 * (job[value] - job[bound])) / job[bound]);
  const detail = `The least possible ${valueNoun(job)} lies between ${limit} and ${best}.`;
  return open(`At most ${percent}% above the optimum`, detail);
}

// "At most" stays true only if rounding goes up.
function roundedUp(value) {
  if (value <= 0) return "0";
  const step = Math.min(1, 10 ** (Math.floor(Math.log10(value)) - 1));
  return figure(Number((Math.ceil(value / step - 1e-9) * step).toPrecision(12)));
}

const sentence = (text) => (text ? `${capitalised(text)}.` : "");
