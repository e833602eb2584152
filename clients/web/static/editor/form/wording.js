/**
 * What the form calls things. A key that is not listed here goes by its own name. Entries are found
 * by the longest ending of a pointer that they match, with * for an index.
 */
import { formatName } from "../../ui/format.js";

/** @type {Record<string, string>} */
const LABELS = {
  min: "Lower corner",
  max: "Upper corner",
  young: "Young's modulus",
  poisson: "Poisson's ratio",
  lambda: "Lamé's λ",
  mu: "Lamé's μ",
  bulk: "Bulk modulus",
  shear: "Shear modulus",
  expansion: "Thermal expansion",
  ratio: "Ratio δ / h",
  length: "Length δ",
  "kernel/type": "Kernel",
  rho: "Formula in r",
  on: "Surfaces",
  "boundary/*/at": "Point",
  "boundary/*/where": "Only where",
  near: "Near the point",
  at: "Values lie at",
  step: "Time step",
  exact: "Exact solution",
  "solver/check": "Check the accuracy",
  max_factor: "Largest factor",
  max_iterations: "Most iterations",
};

/** Of a choice among keys, by the first of them. @type {Record<string, string>} */
const CHOICES = {
  cells: "Grid given as",
  ratio: "Horizon given as",
  young: "Elastic constants",
  fracture_energy: "Breaks by",
  on: "Acts on",
  displacement: "Kind",
  set: "Picked by",
};

/** Of its options, likewise. @type {Record<string, string>} */
const OPTIONS = {
  young: "E and ν",
  lambda: "λ and μ",
  bulk: "K and G",
  ratio: "Ratio",
  length: "Length",
  near: "A point near it",
  set: "A named set",
};

/** Of the ways to write a value, by their types. @type {Record<string, string>} */
const SHAPES = {
  scalar: "Number",
  vector: "Components",
  choice: "Name",
  names: "Names",
  object: "File",
  "on/object": "Faces of the file",
  "where/object": "Set or file",
  "where/scalar": "Formula",
  "domain/scalar": "Box or formula",
};

/** What holds if a box is left empty. @type {Record<string, string>} */
const HINTS = {
  domain: "the whole box, or x^2 + y^2 < 1",
  "boundary/*/where": "everywhere",
  levels: "no study",
  time_limit: "none",
  scale: "1",
  shift: "0",
  step: "automatic",
  max_factor: "none",
};

/** @type {Record<string, string>} */
const NOUNS = { boundary: "condition" };

/** @param {Record<string, string>} table @param {string} pointer */
function find(table, pointer) {
  const keys = pointer.replace(/\/\d+(?=\/|$)/g, "/*").split("/");
  const endings = keys.map((_, first) => keys.slice(first).join("/"));
  const ending = endings.find((each) => Object.hasOwn(table, each));
  return ending === undefined ? undefined : table[ending];
}

const lastKey = (/** @type {string} */ pointer) => pointer.slice(pointer.lastIndexOf("/") + 1);

/** @param {string} pointer */
export const labelOf = (pointer) => find(LABELS, pointer) ?? formatName(lastKey(pointer));

/** @param {string} pointer */
export const choiceLabel = (pointer) => find(CHOICES, pointer) ?? "Given as";

/** @param {string} pointer */
export const optionLabel = (pointer) => find(OPTIONS, pointer) ?? labelOf(pointer);

/** @param {string} pointer @param {string} type */
export const shapeLabel = (pointer, type) => find(SHAPES, `${pointer}/${type}`) ?? formatName(type);

/** @param {string} pointer */
export const hintOf = (pointer) => find(HINTS, pointer);

/** What one entry of a list or a map is called. @param {string} pointer */
export const nounOf = (pointer) =>
  find(NOUNS, pointer) ?? lastKey(pointer).replace(/s$/, "").replaceAll("_", " ");
