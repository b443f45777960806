// Finds a vertex by its label, and says where it is even if it is not drawn singly.

import { jobPath, requestJson } from "./api.js";
import { byId, showMessage } from "./dom.js";
import { reporting } from "./option-words.js";
import { amount, partNames, partNoun, shortened, vertexCount } from "./words.js";

const TYPING_MS = 300;
const LONGEST_LABEL = 80;
const finder = byId("find");
let [timer, asking] = [null, null];

const inQuotes = (label) => `“${shortened(label, LONGEST_LABEL)}”`;

function stopAsking() {
  clearTimeout(timer);
  asking?.abort();
}

export function resetFinder() {
  stopAsking();
  finder.value = "";
  showMessage("found");
}

/** `goTo` points at a node by its index, or at none for -1. */
export function findIn(job, details, goTo) {
  const { nodes, groups, reduced } = details.picture;
  const singles = nodes.filter((node) => node.kind !== "bundle");
  const partOf = (node) => groups[node.group].part;
  const bundleOf = (part) => nodes.find((node) => node.kind === "bundle" && partOf(node) === part);

  function show(node, message) {
    showMessage("found", message); // first, since it moves the picture and so the tooltip
    goTo(nodes.indexOf(node));
  }

  function tell(text, { vertex, part, matches }) {
    if (vertex === null) return show(null, `No vertex has ${inQuotes(text)} in its label.`);
    const node = singles.find(({ label }) => label === vertex) ?? bundleOf(part) ?? bundleOf(null);
    const bundle = node?.kind === "bundle" ? `, in the bundle of ${vertexCount(node.vertices)}` : "";
    const others = matches > 1 ? ` ${amount(matches - 1, "other label matches", "other labels match")} too.` : "";
    const place = partNames(details)(part) ?? `${partNoun(job).toLowerCase()} ${part}`;
    show(node, `${inQuotes(vertex)} is in ${place}${bundle}.${others}`);
  }

  const ask = reporting("found", async (find) => {
    const { signal } = (asking = new AbortController());
    tell(find, await requestJson(`${jobPath(job.id)}/vertex?${new URLSearchParams({ find })}`, { signal }));
  });

  function search() {
    const text = finder.value;
    stopAsking();
    if (!text) return show(null, "");
    const exact = singles.filter(({ label }) => label === text);
    if (reduced && !exact.length) {
      timer = setTimeout(ask, TYPING_MS, text);
      return show(null, "Looking…");
    }
    const holdsText = ({ label }) => label.toLowerCase().includes(text.toLowerCase());
    const found = exact.length ? exact : singles.filter(holdsText);
    tell(text, { vertex: found[0]?.label ?? null, part: found[0] && partOf(found[0]), matches: found.length });
  }

  byId("labels").replaceChildren(...singles.map((node) => new Option(node.label, node.label)));
  finder.oninput = search;
  if (finder.value) search(); // the vertex may have moved
}
