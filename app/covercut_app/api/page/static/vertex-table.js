// Every vertex and its part, a page at a time. The service searches, since a graph may be huge.

import { jobPath, requestJson } from "./api.js";
import { byId, setText, tableRow } from "./dom.js";
import { figure, partNoun, vertexCount } from "./words.js";

const PAGE = 100;
const TYPING_MS = 200;
const [section, search] = [byId("vertex-table"), byId("search-vertices")];
let [job, offset, timer, asking] = [null, 0, null, null];

section.ontoggle = () => fetchPage(offset);
byId("earlier-vertices").onclick = () => fetchPage(offset - PAGE);
byId("later-vertices").onclick = () => fetchPage(offset + PAGE);
search.oninput = () => {
  clearTimeout(timer);
  timer = setTimeout(fetchPage, TYPING_MS, 0);
};

/** `current` is a job that has a new answer, or null. */
export function listVerticesOf(current) {
  job = current;
  if (!job) {
    [search.value, offset] = ["", 0];
    byId("vertices").replaceChildren();
  }
  fetchPage(offset);
}

async function fetchPage(first) {
  asking?.abort();
  if (!job || !section.open) return;
  const { signal } = (asking = new AbortController());
  const query = new URLSearchParams({ find: search.value.trim(), offset: first, limit: PAGE });
  const page = await requestJson(`${jobPath(job.id)}/vertices?${query}`, { signal }).catch((error) => error);
  if (signal.aborted) return;
  if (page instanceof Error) return setText(byId("vertices-found"), `No table: ${page.message}`);
  if (first > 0 && first >= page.matches) return fetchPage(0); // a new answer has emptied this page
  offset = first;
  show(page);
}

function show({ vertices, matches }) {
  const row = ({ vertex, part, part_name }) => tableRow(vertex, part_name ?? `${partNoun(job)} ${part}`);
  const range = matches > PAGE ? `${figure(offset + 1)}–${figure(offset + vertices.length)} of ` : "";
  setText(byId("vertices-part"), partNoun(job));
  setText(byId("vertices-found"), matches ? range + vertexCount(matches) : "No vertex or part has that name.");
  byId("vertices").replaceChildren(...vertices.map(row));
  byId("vertices").closest(".tables").scrollTop = 0;
  for (const [id, isOff] of [["earlier-vertices", !offset], ["later-vertices", offset + PAGE >= matches]]) {
    if (isOff && document.activeElement === byId(id)) search.focus({ preventScroll: true });
    Object.assign(byId(id), { hidden: matches <= PAGE, disabled: isOff });
  }
}
