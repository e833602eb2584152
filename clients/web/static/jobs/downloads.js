import { request } from "../api/client.js";
import { storedToken } from "../api/token.js";
import { h } from "../ui/dom.js";
import { formatName } from "../ui/format.js";
import { action, card, setOptions } from "../ui/widgets.js";

const FORMATS = ["npy", "csv", "json", "bin", "png"];
const BLOB_LIFE_MS = 60_000;

/** @type {Record<string, string>} */
const PURPOSES = {
  "solution.vti": "every field, for ParaView",
  "solution.pvd": "the list of frames, which perinav fetch saves with it",
  "history.csv": "the energies, forces and probes at each step",
  "surface.vtp": "the body's surface, for ParaView",
  "convergence.csv": "the study's table",
  "convergence.svg": "the study's plot",
  "matrix.mtx": "the matrix, as Matrix Market",
  "rhs.mtx": "the right-hand side",
  "unknowns.csv": "the numbering of the unknowns",
};

/**
 * A plain link, which the browser streams to disk. That cannot carry a token, so with one the file
 * is fetched first and saved from a blob.
 * @param {string} path @param {string} text
 */
export function downloadLink(path, text) {
  const download = path.slice(path.lastIndexOf("/") + 1);
  const save = action(async () => {
    const href = URL.createObjectURL(await (await request(path)).blob());
    h("a", { href, download }).click();
    setTimeout(() => URL.revokeObjectURL(href), BLOB_LIFE_MS);
  });
  return h("a", { href: path, download, onclick: storedToken() !== null && save }, text);
}

/** @param {string} id @param {Api.Result} result */
export function downloadsCard(id, { fields = {}, files = [] }) {
  const path = `v1/jobs/${id}`;
  const formats = h("div", { class: "row" });
  const field = h("select", { "aria-label": "Field to download", onchange: offer });

  function offer() {
    const stem = `${path}/fields/${field.value}`;
    formats.replaceChildren(...FORMATS.map((type) => downloadLink(`${stem}.${type}`, `.${type}`)));
  }

  setOptions(
    field,
    Object.keys(fields).map((name) => [name, formatName(name)]),
  );
  offer();
  // A result of release 1.0.0 has a surface too, but does not list it.
  const names = new Set(
    files.flatMap((name) => (name === "solution.vti" ? [name, "surface.vtp"] : name)),
  );
  const items = [...names].map((name) =>
    h("li", {}, downloadLink(`${path}/${name}`, name), h("small", {}, PURPOSES[name])),
  );
  return card("Downloads", [
    h("div", { class: "row spread" }, field, formats),
    h("ul", { class: "files" }, items),
  ]);
}
