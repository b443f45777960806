// The form that starts a job.

import { request, requestJson } from "./api.js";
import { encodeConstraints } from "./constraints.js";
import { byId, element, reporting, showMessage } from "./dom.js";
import { capitalised } from "./words.js";

const form = byId("new-job");
const example = byId("example");
const PROMPT = byId("file-name").textContent;
let ownFile = null;

export function setUpForm(setup, onAccepted) {
  addFields(setup);
  showKind();
  acceptDrops();
  const pickExample = (index) => {
    example.value = setup.examples[index]?.file ?? "";
    if (!example.value) return;
    chooseFile(null);
    form.elements.kind.value = setup.examples[index].kind;
    form.elements.parts.value = setup.examples[index].parts ?? "";
    showKind();
  };
  example.onchange = () => pickExample(example.selectedIndex - 1);
  byId("file").onchange = ({ target }) => chooseFile(target.files[0] ?? null);
  byId("try-example").onclick = () => {
    pickExample(0);
    form.requestSubmit();
  };
  form.onchange = showKind;
  // A field inside a closed section could not show why it is invalid.
  form.addEventListener("invalid", ({ target }) => target.closest("details")?.setAttribute("open", ""), true);
  form.onsubmit = reporting("form-error", async (event) => {
    event.preventDefault();
    if (form.ariaBusy !== "true") onAccepted(await submit());
  });
  if (byId("file").files.length) chooseFile(byId("file").files[0]);
  byId("solve").disabled = byId("try-example").disabled = false;
}

function addFields({ examples, methods, reading, default_time_limit }) {
  example.append(...examples.map(({ title, file }) => new Option(title, file)));
  for (const [kind, method] of Object.entries(methods)) {
    byId(`${kind}-method`).append(...optionsOf(method));
  }
  for (const field of reading) {
    const control = field.choices ? element("select", {}, ...optionsOf(field)) : element("input");
    control.name = field.name;
    const title = capitalised(field.name.replace("_", " "));
    byId("reading").append(element("label", {}, title, control, element("small", {}, field.help)));
  }
  for (const input of document.getElementsByName("time_limit")) input.placeholder = default_time_limit;
}

// The default is sent as a blank, which the service takes as absent.
function optionsOf(field) {
  const others = field.choices.filter((choice) => choice !== field.default);
  return [new Option(field.default ?? "detect", ""), ...others.map((name) => new Option(name, name))];
}

function showKind() {
  for (const fields of form.querySelectorAll("[data-kind]")) {
    fields.hidden = fields.disabled = fields.dataset.kind !== form.elements.kind.value;
  }
}

function chooseFile(file) {
  ownFile = file;
  if (file) example.value = "";
  else byId("file").value = "";
  byId("file-name").textContent = file?.name ?? PROMPT;
  showMessage("form-error");
}

// The whole page takes a drop, or a near miss would make the browser open the file.
function acceptDrops() {
  const isForGraph = ({ dataTransfer, target }) =>
    dataTransfer.types.includes("Files") && target.type !== "file";
  const highlight = (isOn) => byId("drop-zone").classList.toggle("active", isOn);
  document.addEventListener("dragleave", () => highlight(false));
  document.addEventListener("dragover", (event) => {
    if (!isForGraph(event)) return;
    event.preventDefault();
    highlight(true);
  });
  document.addEventListener("drop", (event) => {
    if (!isForGraph(event)) return;
    event.preventDefault();
    highlight(false);
    const { files } = event.dataTransfer;
    if (files.length !== 1) return showMessage("form-error", "Drop one file at a time.");
    byId("file").files = files;
    chooseFile(files[0]);
  });
}

async function submit() {
  showMessage("form-error");
  const fields = new FormData(form);
  encodeConstraints(fields);
  setBusy(true);
  try {
    fields.set("file", await chosenFile());
    return await requestJson("v1/jobs/upload", { method: "POST", body: fields }).catch((error) => {
      throw error.isPassing ? error : new Error(`Refused: ${error.message}`);
    });
  } finally {
    setBusy(false);
  }
}

async function chosenFile() {
  if (example.value) {
    const reply = await request(`static/examples/${example.value}`);
    return new File([await reply.blob()], example.value);
  }
  if (!ownFile) throw new Error("Choose a file or an example first.");
  try {
    await ownFile.slice(0, 1).arrayBuffer();
  } catch {
    // Browsers refuse a file that was saved again after it was chosen.
    chooseFile(null);
    throw new Error("The file has changed or cannot be read. Choose it again.");
  }
  return ownFile;
}

// The button stays enabled, so that it keeps the keyboard's focus.
function setBusy(isBusy) {
  form.ariaBusy = String(isBusy);
  byId("solve").textContent = isBusy ? "Reading the file…" : "Solve";
}
