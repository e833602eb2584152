/** From a key of the schema to its fields, whatever the key is. */
import { formatName } from "../../ui/format.js";
import { describeCondition, formatTuple, roleOf } from "../conditions.js";
import { childPointer, getAt, isObject, listAt, withValue, without } from "../pointer.js";
import { isOfShape, shapesIn } from "../schema.js";
import { entryFor, equivalent, seedOf, seedOfKey } from "../seeds.js";
import { fieldAt, helpOf, menuOptions, valueFields } from "./values.js";
import { choiceLabel, labelOf, nounOf, optionLabel, shapeLabel } from "./wording.js";

/** @import {Context, Field, Place} from "./field.js" */
/** @import {Key, Shape} from "../schema.js" */

const MOST_ENTRIES = 100;

/**
 * The server refuses these keys without another, so they are offered only with it.
 * @type {Record<string, string[] | undefined>}
 */
const OFFERED_WITH = {
  expansion: ["/temperature"],
  density: ["/dynamics"],
  fracture_energy: ["/dynamics", "/growth"],
};

/**
 * A menu of the ways to give something.
 * @param {string} pointer @param {string} label @param {string[]} texts @param {number} chosen
 * @param {(job: Api.JsonObject, index: number) => Api.JsonObject} choose @returns {Field}
 */
export function choiceField(pointer, label, texts, chosen, choose) {
  return {
    kind: "menu",
    pointer: `${pointer}#${chosen}`,
    label,
    isChoice: true,
    options: texts.map((text, index) => [index, text]),
    get: () => chosen,
    set: (job, index) => choose(job, Number(index)),
  };
}

/** @param {Key} key @param {Api.Json | undefined} object */
function needIsMet({ needs }, object) {
  const value = needs && getAt(object, `/${needs.key}`);
  return !needs || (value !== undefined && (needs.value ?? value) === value);
}

/**
 * After a choice in an object: drops the keys that it rules out, and adds those that it calls for.
 * @param {Shape} shape @param {string} pointer @param {Api.JsonObject} job
 * @param {number} dimension
 */
function settle({ keys = [], alternatives = [] }, pointer, job, dimension) {
  const dependent = keys.filter(({ name, needs }) => needs && !alternatives.flat(2).includes(name));
  return dependent.reduce((next, key) => {
    const own = childPointer(pointer, key.name);
    if (!needIsMet(key, getAt(next, pointer))) return without(next, own);
    const isMissing = key.isRequired && getAt(next, own) === undefined;
    return isMissing ? withValue(next, own, seedOfKey(key, dimension)) : next;
  }, job);
}

/**
 * Of keys that exclude each other: the menu, and the keys of the option that it shows.
 * @param {Shape} shape @param {string[][]} options @param {string} pointer @param {Context} context
 */
function alternative(shape, options, pointer, { job, dimension, facts }) {
  const at = (/** @type {string} */ name) => childPointer(pointer, name);
  const given = options.findIndex((names) => names.some((n) => getAt(job, at(n)) !== undefined));
  const chosen = given >= 0 ? given : Math.max(options.map(String).indexOf(""), 0);
  const texts = options.map(([name]) => (name ? optionLabel(at(name)) : "None"));
  const first = at(options[0][0]);
  const field = choiceField(first, choiceLabel(first), texts, chosen, (now, index) => {
    const keys = (shape.keys ?? []).filter(({ name }) => options[index].includes(name));
    const next = keys.reduce(
      (partial, key) => {
        const same = equivalent(key.name, getAt(now, pointer), facts.preview?.grid);
        return withValue(partial, at(key.name), same ?? seedOfKey(key, dimension));
      },
      without(now, ...options.flat().map(at)),
    );
    return settle(shape, pointer, next, dimension);
  });
  return { field, names: options[chosen] };
}

/** @param {string} name @param {Api.JsonObject} job */
function isOffered(name, job) {
  return OFFERED_WITH[name]?.some((pointer) => getAt(job, pointer) !== undefined) ?? true;
}

/** The keys that the schema lacks, so that none goes unseen. @returns {Field[]} */
export function strayFields(
  /** @type {Shape} */ { keys = [] },
  /** @type {string} */ pointer,
  /** @type {Api.JsonObject} */ job,
) {
  const object = getAt(job, pointer);
  return Object.keys(isObject(object) ? object : {})
    .filter((name) => !keys.some((key) => key.name === name.toLowerCase()))
    .map((label) => ({
      ...fieldAt("box", {
        pointer: childPointer(pointer, label),
        anchor: pointer,
        isKept: false,
        label,
      }),
      help: "This is no key of a job. Empty the box to remove it.",
      isWide: true,
    }));
}

/** @param {Shape} shape @param {Place} place @param {Context} context @returns {Field[]} */
export function objectFields(shape, { pointer, isKept, anchor: outer }, context) {
  const { job, dimension } = context;
  const anchor = isKept ? pointer : outer;
  const choices = (shape.alternatives ?? []).map((options) => ({
    options,
    ...alternative(shape, options, pointer, context),
  }));
  const fields = (shape.keys ?? []).flatMap((key) => {
    const own = childPointer(pointer, key.name);
    const isGiven = getAt(job, own) !== undefined;
    const choice = choices.find(({ options }) => options.flat().includes(key.name));
    const isChosen = Boolean(choice?.names.includes(key.name));
    const isAllowed = isOffered(key.name, job) && needIsMet(key, getAt(job, pointer));
    const hasMenu = choice?.options[0][0] === key.name && (isAllowed || choice.names.length > 0);
    const menu = hasMenu ? [choice.field] : [];
    const isShown = choice ? isChosen : isAllowed && shapesIn(key, dimension).length > 0;
    if (!isGiven && !isShown) return menu;
    const stays = isChosen || (isKept && Boolean(key.isRequired));
    return [...menu, ...keyFields(key, { pointer: own, anchor, isKept: stays }, context)];
  });
  const settled = fields.map((field) => {
    const { set } = field;
    if (field.kind !== "menu" || !set) return field;
    /** @type {Field["set"]} */
    const setAndSettle = (now, value) => settle(shape, pointer, set(now, value), dimension);
    return { ...field, set: setAndSettle };
  });
  return [...settled, ...strayFields(shape, pointer, job)];
}

/** @param {Shape} shape @param {Place} place @param {Context} context @returns {Field} */
function shortFormField(shape, place, { dimension }) {
  const [first, ...rest] = shape.keys ?? [];
  /** @type {Field["set"]} */
  const set = (job, value) => {
    const needsMore = value !== undefined && rest.some(({ needs }) => needs?.value === value);
    if (!needsMore) return withValue(job, place.pointer, value, place.anchor);
    const whole = withValue(job, place.pointer, { [first.name]: value });
    return settle(shape, place.pointer, whole, dimension);
  };
  return { ...fieldAt("menu", place), options: menuOptions(first.shapes[0], false), set };
}

/** @param {string} pointer of a list @param {Api.Json | undefined} entry */
function summarize(pointer, entry) {
  if (pointer === "/boundary") return { text: describeCondition(entry), role: roleOf(entry) };
  const [first] = Object.values(isObject(entry) ? entry : {});
  return { text: formatTuple(first), role: nounOf(pointer) };
}

/**
 * @param {string} pointer @param {string} label @param {(job: Api.JsonObject) => Api.Json} seed
 * @returns {Field}
 */
export function addButton(pointer, label, seed) {
  return {
    kind: "button",
    pointer,
    label,
    act: (job) => withValue(job, pointer, [...listAt(job, pointer), seed(job)]),
    opens: (job) => childPointer(pointer, listAt(job, pointer).length - 1),
  };
}

/**
 * Entries are counted from 0, as JSON pointers and the server's messages count them.
 * @param {Key} entry @param {Place} place @param {Context} context @returns {Field[]}
 */
function listFields(entry, { pointer }, context) {
  const { job, dimension, facts } = context;
  const noun = nounOf(pointer);
  const entries = listAt(job, pointer);
  /** @type {Field[]} */
  const fields = entries.slice(0, MOST_ENTRIES).map((_, index) => {
    const own = childPointer(pointer, index);
    const isRow = entry.shapes[0].type !== "object";
    const label = `${formatName(noun)} ${index}`;
    const place = { pointer: own, anchor: own, isKept: true, label };
    const act = (/** @type {Api.JsonObject} */ now) =>
      without(now, listAt(now, pointer).length > 1 ? own : pointer);
    const children = shapeFields(entry.shapes[0], place, context);
    if (isRow) return { ...children[0], act };
    const summary = (/** @type {Api.JsonObject} */ now) => summarize(pointer, getAt(now, own));
    return { kind: "entry", pointer: own, label, children, act, summary };
  });
  const more = `${entries.length - MOST_ENTRIES} more are in the JSON.`;
  if (entries.length > MOST_ENTRIES) fields.push({ kind: "note", pointer, label: more });
  const seed = (/** @type {Api.JsonObject} */ now) =>
    (facts.preview && entryFor(pointer, now, facts.preview.grid)) ?? seedOfKey(entry, dimension);
  return [...fields, addButton(pointer, `Add a ${noun}`, seed)];
}

/** @param {Key} entry @param {Place} place @param {Context} context @returns {Field[]} */
function mapFields(entry, { pointer }, context) {
  const noun = nounOf(pointer);
  /** @param {Api.JsonObject} job */
  const membersOf = (job) => Object.entries(Object(getAt(job, pointer)));
  /** @param {Api.JsonObject} job @param {[string, Api.Json][]} members */
  const withMembers = (job, members) =>
    withValue(job, pointer, members.length > 0 ? Object.fromEntries(members) : undefined);
  /** @type {Field[]} */
  const fields = membersOf(context.job).map(([name]) => {
    const own = childPointer(pointer, name);
    /** @type {Field["set"]} */
    const rename = (job, to) => {
      const members = membersOf(job);
      if (!to || members.some(([other]) => other === to)) return job;
      return withMembers(
        job,
        members.map(([n, value]) => [n === name ? String(to) : n, value]),
      );
    };
    const label = `${formatName(noun)} name`;
    const place = { pointer: own, anchor: own, isKept: true, label: name };
    /** @type {Field[]} */
    const children = [
      { kind: "name", pointer: `${own}#name`, label, get: () => name, set: rename },
      ...shapeFields(entry.shapes[0], place, context),
    ];
    const act = (/** @type {Api.JsonObject} */ job) =>
      withMembers(
        job,
        membersOf(job).filter(([other]) => other !== name),
      );
    return { kind: "group", pointer: own, label: "", children, act };
  });
  /** @param {Api.JsonObject} job */
  const act = (job) => {
    let number = 1;
    while (getAt(job, `${pointer}/${noun[0]}${number}`) !== undefined) number++;
    return withValue(job, `${pointer}/${noun[0]}${number}`, seedOfKey(entry, context.dimension));
  };
  const label = `Add ${/^[aeiou]/.test(noun) ? "an" : "a"} ${noun}`;
  const opens = (/** @type {Api.JsonObject} */ job) =>
    childPointer(pointer, membersOf(job).at(-1)?.[0] ?? "");
  return [...fields, { kind: "button", pointer, label, act, opens }];
}

/** @param {Shape} shape @param {Place} place @param {Context} context @returns {Field[]} */
function shapeFields(shape, place, context) {
  const value = getAt(context.job, place.pointer);
  // A value of the wrong kind is shown as it is written, beside its fault.
  if (value !== undefined && !isOfShape(shape, value)) {
    return [{ ...fieldAt("box", { ...place, isKept: false }), isWide: true }];
  }
  if (shape.hasShortForm && !isObject(value)) return [shortFormField(shape, place, context)];
  if (shape.type === "object") return objectFields(shape, place, context);
  if (!shape.entry) return valueFields(shape, place, context);
  return (shape.type === "list" ? listFields : mapFields)(shape.entry, place, context);
}

/** @param {Key} key @param {Place} place @param {Context} context @returns {Field[]} */
export function keyFields(key, place, context) {
  const { pointer } = place;
  const fitting = shapesIn(key, context.dimension);
  const shapes = fitting.length > 0 ? fitting : key.shapes;
  const value = getAt(context.job, pointer);
  const chosen = Math.max(
    shapes.findIndex((s) => value !== undefined && isOfShape(s, value)),
    0,
  );
  const shape = shapes[chosen];
  const fields = shapeFields(shape, { ...place, isKept: place.isKept || chosen > 0 }, context);
  const help = helpOf(key);
  const isCompound = shape.entry || (shape.keys && !fields.some((f) => f.pointer === pointer));
  /** @type {Field[]} */
  const own = isCompound
    ? [
        {
          kind: "group",
          pointer,
          label: chosen > 0 ? "" : labelOf(pointer),
          help,
          children: fields,
        },
      ]
    : [...fields.slice(0, -1), ...fields.slice(-1).map((field) => ({ ...field, help }))];
  if (shapes.length === 1) return own;
  const texts = shapes.map(({ type }) => shapeLabel(pointer, type));
  const menu = choiceField(pointer, `${labelOf(pointer)} given as`, texts, chosen, (job, index) => {
    const seed = index > 0 || place.isKept ? seedOf(shapes[index], context.dimension) : undefined;
    return withValue(job, pointer, seed, place.anchor);
  });
  return [menu, ...own];
}
