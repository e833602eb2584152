/** The settings that the form shows. */
import { childPointer, getAt, isObject } from "./pointer.js";

/**
 * @typedef {object} Setting
 * @property {string} pointer
 * @property {string} label
 * @property {"text" | "choice" | "vector" | "horizon" | "kernel"} [kind] a number if unset
 * @property {string} [hint] what holds if it is left empty
 * @property {string[]} [options]
 * @property {boolean} [wide]
 * @property {boolean} [required] whether it stays when emptied, as its box would go with it
 * @property {(job: Api.JsonObject) => boolean} [when] it is shown, besides whenever it is set
 */

const has =
  (/** @type {string[]} */ ...pointers) =>
  (/** @type {Api.JsonObject} */ job) =>
    pointers.some((pointer) => getAt(job, pointer) !== undefined);
const hasLame = has("/material/lambda", "/material/mu");
const hasBulk = has("/material/bulk", "/material/shear");
const hasLength = has("/horizon/length");
const hasYoung = (/** @type {Api.JsonObject} */ job) => !hasLame(job) && !hasBulk(job);
const hasKernel = (/** @type {string} */ type) => (/** @type {Api.JsonObject} */ job) =>
  getAt(job, "/kernel/type") === type;

/** @param {Api.JsonObject} job */
export function dimensionOf(job) {
  const cells = getAt(job, "/grid/cells");
  return Array.isArray(cells) && cells.length >= 3 ? 3 : 2;
}

/** @type {Record<string, Setting[]>} */
const GROUPS = {
  Job: [{ pointer: "/name", label: "Name", kind: "text", wide: true }],
  Body: [
    { pointer: "/grid/cells", label: "Cells", kind: "vector", wide: true },
    { pointer: "/grid/min", label: "Lower corner", kind: "vector", hint: "0" },
    { pointer: "/grid/max", label: "Upper corner", kind: "vector", hint: "1" },
    { pointer: "/domain", label: "Domain", kind: "text", hint: "the whole box", wide: true },
  ],
  Material: [
    { pointer: "/material/young", label: "Young's modulus", when: hasYoung },
    { pointer: "/material/poisson", label: "Poisson's ratio", when: hasYoung },
    { pointer: "/material/lambda", label: "Lamé's λ", when: hasLame, required: true },
    { pointer: "/material/mu", label: "Lamé's μ", when: hasLame, required: true },
    { pointer: "/material/bulk", label: "Bulk modulus", when: hasBulk, required: true },
    { pointer: "/material/shear", label: "Shear modulus", when: hasBulk, required: true },
    {
      pointer: "/material/plane",
      label: "Plane",
      kind: "choice",
      options: ["strain", "stress"],
      when: (job) => dimensionOf(job) === 2,
    },
  ],
  Peridynamics: [
    { pointer: "/horizon", label: "Horizon given as", kind: "horizon" },
    { pointer: "/horizon/ratio", label: "Ratio δ / h", when: (job) => !hasLength(job) },
    {
      pointer: "/horizon/length",
      label: "Length δ, or a formula in h",
      when: hasLength,
      required: true,
    },
    { pointer: "/kernel", label: "Kernel", kind: "kernel" },
    { pointer: "/kernel/exponent", label: "Exponent", when: hasKernel("power") },
    { pointer: "/kernel/rho", label: "Formula in r", kind: "text", when: hasKernel("formula") },
    {
      pointer: "/scheme",
      label: "Scheme",
      kind: "choice",
      options: ["collocation", "quasi_discrete", "meshfree"],
    },
  ],
  Solver: [
    {
      pointer: "/solver/method",
      label: "Method",
      kind: "choice",
      options: ["auto", "iterative", "cholmod", "umfpack"],
    },
    { pointer: "/solver/tolerance", label: "Tolerance", hint: "1e-10" },
    { pointer: "/study/levels", label: "Levels of a study", hint: "no study" },
    { pointer: "/time_limit", label: "Time limit in seconds", hint: "none" },
  ],
};

/**
 * The groups, with one for the job's own parameters.
 * @param {Api.JsonObject} job
 */
export function settingsOf(job) {
  const parameters = getAt(job, "/parameters");
  const own = Object.keys(isObject(parameters) ? parameters : {}).map((label) => ({
    pointer: childPointer("/parameters", label),
    label,
    required: true,
  }));
  const { Job, ...rest } = GROUPS;
  /** @type {Record<string, Setting[]>} */
  const groups = { Job, Parameters: own, ...rest };
  return Object.entries(groups).filter(([, settings]) => settings.length > 0);
}
