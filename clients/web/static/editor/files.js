/** Files that the user opens or drops: jobs, shapes and arrays. */
import { getJson, request } from "../api/client.js";
import { h } from "../ui/dom.js";
import { formatJson } from "../ui/format.js";
import { draftOf, sweepDraft } from "./draft.js";
import { getAt, isObject, withValue, without } from "./pointer.js";
import { RATIO, tidy } from "./seeds.js";
import { readSource } from "./source.js";

/** A part starts with about this many nodes, and with no more than these in its box. */
const NODES = { part: 30000, box: 150000 };
const ROUND_SPACINGS = [1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10];

/** @param {string} text @param {(files: File[]) => void} onFiles */
export function filePicker(text, onFiles, multiple = false) {
  const input = h("input", { type: "file", multiple, hidden: true });
  input.addEventListener("change", () => {
    const files = [...(input.files ?? [])];
    input.value = "";
    if (files.length > 0) onFiles(files);
  });
  const button = h("button", { type: "button", onclick: () => input.click() }, text);
  return h("span", { class: "slot" }, button, input);
}

/**
 * Takes files that are dropped anywhere on the page, which the browser would otherwise leave for.
 * @param {HTMLElement} element @param {(files: File[]) => void} onFiles @param {AbortSignal} signal
 */
export function acceptDrops(element, onFiles, signal) {
  /** @param {DragEvent} event */
  function listener(event) {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    element.classList.toggle("dropping", event.type === "dragover");
    if (event.type === "drop") onFiles([...event.dataTransfer.files]);
  }
  for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
    addEventListener(type, listener, { signal });
  }
}

/** The user's latest uploads, by their ids. @param {AbortSignal} signal */
export async function getFiles(signal) {
  /** @type {{files: Api.File[]}} */
  const { files } = await getJson("v1/files?limit=200", signal);
  return new Map(files.map((file) => [file.id, file]));
}

/** @param {File} file @returns {Promise<Api.File>} */
export async function uploadFile(file) {
  const headers = { "Content-Type": "application/octet-stream" };
  const path = `v1/files?name=${encodeURIComponent(file.name)}`;
  return (await request(path, { method: "POST", body: file, headers })).json();
}

/** @param {Blob} blob */
async function readText(blob) {
  const bytes = new Uint8Array(await blob.arrayBuffer());
  const marked = { "255,254": "utf-16le", "254,255": "utf-16be" }[String(bytes.slice(0, 2))];
  return new TextDecoder(marked).decode(bytes);
}

/** @param {File} file */
export async function isJobFile(file) {
  return /\.json$/i.test(file.name) || /^\s*\{/.test(await readText(file.slice(0, 64)));
}

/** A job's text is kept as it was written. @param {File} file */
export async function readJobFile(file) {
  const text = (await readText(file)).replace(/\r\n?/g, "\n");
  const { job, vary, name } = readSource(text).job ?? {};
  if (!isObject(job) || !isObject(vary)) return { ...draftOf(), text };
  const lists = Object.entries(vary).map(([pointer, values]) => [pointer, [values].flat()]);
  return sweepDraft({ job, vary: Object.fromEntries(lists), name: String(name ?? "") });
}

/** Puts the upload's id wherever the job names it by a path. */
function withId(
  /** @type {Api.JsonObject} */ job,
  /** @type {string} */ name,
  /** @type {string} */ id,
) {
  return JSON.parse(JSON.stringify(job), (key, value) =>
    key.toLowerCase() === "file" && String(value).split(/[/\\]/).at(-1) === name ? id : value,
  );
}

/** @param {Api.File} file */
function spacingFor({ bounds = { min: [0], max: [1] }, volume = 1, dimension = 3 }) {
  const box = bounds.max.reduce((product, high, axis) => product * (high - bounds.min[axis]), 1);
  const exact = Math.max(volume / NODES.part, box / NODES.box) ** (1 / dimension);
  const decade = 10 ** Math.floor(Math.log10(exact));
  return tidy(decade * (ROUND_SPACINGS.find((round) => round * decade >= exact) ?? 1));
}

/**
 * A new part keeps the material and the analysis. A file that replaces another of the same
 * name is taken for a revision of it, and keeps everything.
 * @param {Api.JsonObject} job @param {Api.File} file @param {Api.File | undefined} old
 */
function withShape(job, file, old) {
  if (old && old.dimension === file.dimension && old.name === file.name) {
    return withValue(job, "/domain/file", file.id);
  }
  const kept = ["material", "temperature", "dynamics", "growth", "parameters"].flatMap((key) => {
    const value = getAt(job, `/${key}`);
    return value === undefined ? [] : [[key, value]];
  });
  const isStatic = !getAt(job, "/dynamics") && !getAt(job, "/growth");
  const fresh = {
    name: file.name,
    domain: { file: file.id },
    grid: { spacing: spacingFor(file) },
    horizon: { ratio: file.dimension === 3 && isStatic ? RATIO.cheap : RATIO.usual },
    ...Object.fromEntries(kept),
  };
  return file.dimension === 3 ? without(fresh, "/material/plane") : fresh;
}

/** @param {Api.JsonObject} job @param {Api.File} file */
function withArray(job, file) {
  const stem = file.name.replace(/\.[^.]*$/, "").replace(/\W/g, "_");
  let name = /^[a-z]\w{2,}$/i.test(stem) ? stem : `array_${stem}`;
  while (getAt(job, `/arrays/${name}`) !== undefined) name += "_";
  const remark = `${file.name} is now the variable ${name}. Use it in the domain or a load.`;
  return { text: formatJson(withValue(job, `/arrays/${name}`, { file: file.id })), remark };
}

/**
 * The job's text with an upload in it, and what to tell the user.
 * @param {Api.JsonObject} job @param {Api.File} file @param {string} name as it was dropped
 * @param {Map<string, Api.File>} files
 */
export function withUpload(job, file, name, files) {
  const resolved = formatJson(withId(job, name, file.id));
  if (resolved !== formatJson(job)) return { text: resolved, remark: `The job now uses ${name}.` };
  if (file.shape) return withArray(job, { ...file, name });
  const old = files.get(String(getAt(job, "/domain/file")));
  const remark = `${name} is now the shape. Check that the material is in its units.`;
  return { text: formatJson(withShape(job, { ...file, name }, old)), remark };
}
