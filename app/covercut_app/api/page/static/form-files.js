// The form's files: the graph, whether dropped, chosen or an example, and those beside it.

import { requestBlob } from "./api.js";
import { byId, setText, showMessage } from "./dom.js";
import { fieldsIn, form, noteEdit, unfold } from "./form-fields.js";
import { titleOf } from "./option-words.js";

const [picker, example] = [byId("file"), byId("example")];
const PROMPT = byId("file-name").textContent;
const CHANGED = "has changed, is empty or cannot be read. Choose it again.";
let ownFile = null;
let filled = new Map(); // what an example has put in the fields, which goes with it
let sideFilesArrived = null;

export const graphName = () => example.value || ownFile?.name;
export const isExample = () => Boolean(example.value);

export function setUpFiles(examples) {
  example.append(...examples.map(({ title, file }) => new Option(title, file)));
  example.onchange = () => (example.value ? chooseExample(examples[example.selectedIndex - 1]) : chooseFile(ownFile));
  picker.onchange = () => chooseFile(picker.files[0] ?? null);
  ownFile = picker.files[0] ?? null; // chosen while the page was still loading
}

export function chooseExample({ file, kind, parts, fields, files }) {
  chooseFile(null);
  [example.value, form.elements.kind.value, form.elements.parts.value] = [file, kind, parts ?? ""];
  for (const [name, text] of Object.entries(fields)) form.elements[name].value = text;
  const own = (filled = new Map(Object.entries(fields)));
  const attach = async ([name, side]) => {
    const transfer = new DataTransfer();
    transfer.items.add(await exampleFile(side));
    if (filled !== own) return;
    form.elements[name].files = transfer.files;
    own.set(name, form.elements[name].value);
    noteEdit();
  };
  sideFilesArrived = Promise.all(Object.entries(files).map(attach));
  sideFilesArrived.catch((error) => showMessage("form-error", error.message));
  noteEdit();
}

export function chooseFile(file) {
  [ownFile, example.value] = [file, ""];
  if (!file) picker.value = "";
  for (const [name, text] of filled) {
    if (form.elements[name].value === text) form.elements[name].value = "";
  }
  [filled, sideFilesArrived] = [new Map(), null];
  showMessage("form-error");
  noteEdit();
}

const exampleFile = async (name) => new File([(await requestBlob(`static/examples/${name}`)).blob], name);

export function showGraphName(storedName) {
  setText(byId("file-name"), storedName ?? ownFile?.name ?? PROMPT);
}

// Browsers refuse a file that was saved again after it was chosen. Of an empty one there is no byte
// to try, and it would be of no use anyway.
const isReadable = async (file) => file.size > 0 && file.slice(0, 1).arrayBuffer().then(() => true, () => false);

export async function chosenGraph() {
  if (example.value) return exampleFile(example.value);
  if (!ownFile) throw new Error("Choose a file or an example first.");
  if (await isReadable(ownFile)) return ownFile;
  chooseFile(null);
  throw new Error(`The file ${CHANGED}`);
}

export async function checkSideFiles() {
  await sideFilesArrived;
  for (const input of fieldsIn(form).filter((field) => field.files?.length)) {
    if (await isReadable(input.files[0])) continue;
    input.value = "";
    unfold(input);
    noteEdit();
    throw new Error(`The file for “${titleOf(input.name)}” ${CHANGED}`);
  }
}
