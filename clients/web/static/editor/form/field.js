/**
 * The form is planned as a tree of fields, which is plain data apart from its functions. It is
 * built anew only when that data changes, so the functions take the job as an argument.
 */

/** @typedef {Api.Json | undefined} Value */
/** @typedef {(job: Api.JsonObject) => Api.JsonObject} Edit */

/**
 * @typedef {object} Field
 * @property {"box" | "text" | "name" | "vector" | "menu" | "names" | "file" | Frame} kind
 * @property {string} pointer at which its faults are shown
 * @property {string} label
 * @property {string} [help]
 * @property {boolean} [isWide]
 * @property {boolean} [isKept] whether its key stays when it is emptied
 * @property {boolean} [isChoice] whether it chooses how the value is given, and so has no faults
 * @property {[Value, string][]} [options] each a value and its text
 * @property {number} [count] of a vector's boxes
 * @property {(job: Api.JsonObject, axis: number) => Value} [fallback] for an empty box
 * @property {(job: Api.JsonObject) => Value} [get] by default, the value at the pointer
 * @property {(job: Api.JsonObject, value: Value) => Api.JsonObject} [set]
 * @property {(job: Api.JsonObject) => string[]} [suggest]
 * @property {Field[]} [children]
 * @property {Edit} [act] what a button does; of a group or an entry, what removes it
 * @property {(job: Api.JsonObject) => string} [opens] the entry that a button has added
 * @property {(job: Api.JsonObject) => {text: string, role?: string}} [summary] of an entry
 */

/** @typedef {"button" | "note" | "group" | "entry" | "card"} Frame */

/**
 * What the editor has learnt from the server. It changes in place.
 * @typedef {object} Facts
 * @property {Map<string, Api.File>} files the user's uploads, by their ids
 * @property {Api.Preview} [preview] the last one
 */

/**
 * @typedef {object} Context
 * @property {Api.JsonObject} job
 * @property {number} dimension
 * @property {Facts} facts
 */

/**
 * Where a key stands.
 * @typedef {object} Place
 * @property {string} pointer
 * @property {string} anchor the innermost object that stays when it is emptied
 * @property {boolean} isKept
 * @property {string} [label]
 */

export {};
