/** The form's layout: the common keys in an engineer's order, and every other under More. */
import { withDimension } from "../dimension.js";
import { childPointer, getAt, listAt, withValue, without } from "../pointer.js";
import { RATIO, seedOfKey, zeros } from "../seeds.js";
import { addButton, choiceField, keyFields, strayFields } from "./plan.js";

/** @import {Context, Field} from "./field.js" */
/** @import {Key, Shape} from "../schema.js" */

const ANALYSES = ["static", "dynamics", "growth"];
const ANALYSIS_TEXTS = [
  "Static",
  "Dynamics: steps in time",
  "Growth: slow loading until it breaks",
];
const LIMITS = ["fracture_energy", "toughness", "critical_stretch"];

/**
 * The keys that the new analysis would refuse go with the old one.
 * @param {Api.JsonObject} job @param {Key | undefined} key none for statics
 * @param {number} dimension
 */
function withAnalysis(job, key, dimension) {
  const regions = listAt(job, "/regions").map((_, index) => `/regions/${index}/material`);
  const unused = [...(key?.name === "dynamics" ? [] : ["density"]), ...(key ? [] : LIMITS)];
  const properties = ["/material", ...regions].flatMap((at) => unused.map((n) => `${at}/${n}`));
  const rest = without(job, "/dynamics", "/growth", ...properties);
  if (!key) return without(rest, "/unbreakable");
  const unfit = ["/study", "/exact", key.name === "dynamics" ? "/solver" : "/solver/check"];
  const next = withValue(without(rest, ...unfit), `/${key.name}`, seedOfKey(key, dimension));
  return key.name === "growth" ? breakable(next) : next;
}

/** With a place for the fracture energy, and a horizon that lets a crack run. */
function breakable(/** @type {Api.JsonObject} */ job) {
  const isShort = Number(getAt(job, "/horizon/ratio")) < RATIO.usual;
  const next = isShort ? withValue(job, "/horizon/ratio", RATIO.usual) : job;
  const canBreak = LIMITS.some((name) => getAt(job, `/material/${name}`) !== undefined);
  return canBreak ? next : withValue(next, `/material/${LIMITS[0]}`, "");
}

/** A key that fills a card needs no heading of its own. @param {Field[]} fields */
function untitled(fields) {
  return fields.map((field) => (field.kind === "group" ? { ...field, label: "" } : field));
}

/** @param {Field[]} fields @param {number} dimension */
function withConditionButtons(fields, dimension) {
  const buttons = [
    addButton("/boundary", "Add a support", () => ({ on: "xmin", displacement: zeros(dimension) })),
    addButton("/boundary", "Add a load", () => ({ on: "xmax", force: zeros(dimension) })),
  ];
  return untitled(fields).map((field) =>
    field.children ? { ...field, children: [...field.children.slice(0, -1), ...buttons] } : field,
  );
}

/** @param {Shape} shape of a job @param {Context} context @returns {Field[]} */
export function planForm(shape, context) {
  const { job, dimension, facts } = context;
  const left = new Map((shape.keys ?? []).map((key) => [key.name, key]));
  const has = (/** @type {string} */ name) => getAt(job, childPointer("", name)) !== undefined;
  const analyses = ANALYSES.map((name) => left.get(name));

  /** @param {string[]} names */
  function take(...names) {
    return names.flatMap((name) => {
      const key = left.get(name);
      left.delete(name);
      if (!key || (ANALYSES.includes(name) && !has(name))) return [];
      const isKept = Boolean(key.isRequired) || ANALYSES.includes(name);
      return keyFields(key, { pointer: childPointer("", name), anchor: "", isKept }, context);
    });
  }

  const dimensions = choiceField(
    "/#dimension",
    "Dimension",
    ["2D", "3D"],
    dimension - 2,
    (now, i) => withDimension(shape, now, i + 2, facts.preview?.grid),
  );
  const chosen = Math.max(ANALYSES.findIndex(has), 0);
  const analysis = choiceField("/#analysis", "Analysis", ANALYSIS_TEXTS, chosen, (now, index) =>
    withAnalysis(now, analyses[index], dimension),
  );
  /** @type {[string, Field[]][]} */
  const cards = [
    ["Job", take("name", ...(has("parameters") ? ["parameters"] : []))],
    ["Shape", [...(getAt(job, "/domain/file") ? [] : [dimensions]), ...take("domain", "grid")]],
    ["Material", untitled(take("material"))],
    ["Supports and loads", withConditionButtons(take("boundary"), dimension)],
    ["Analysis", [analysis, ...untitled(take("dynamics", "growth")), ...take("horizon")]],
    ["Cracks, regions and probes", take("cracks", "regions", "probes")],
  ];
  const given = [...left.keys()].filter(has);
  const strays = strayFields(shape, "", job);
  const names = [...given, ...strays.map(({ label }) => label)];
  /** @type {Field} */
  const more = {
    kind: "entry",
    pointer: "#more",
    label: "More",
    help: names.length > 0 ? `set: ${names.join(", ")}` : "body force, heat, kernel, solver, study",
    children: [...strays, ...take(...left.keys())],
  };
  return [
    ...cards.map(
      ([label, children]) => /** @type {Field} */ ({ kind: "card", pointer: "#", label, children }),
    ),
    more,
  ];
}
