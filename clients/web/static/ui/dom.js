/** Building nodes. A string always becomes text, never markup. */

/** @typedef {Node | string | number | false | null | undefined | Children} Child */
/** @typedef {Child[]} Children */
/** @typedef {Record<string, string | number | boolean | null | undefined | Function>} Attributes */

/** @param {Child} child @returns {(Node | string)[]} */
function flatten(child) {
  if (Array.isArray(child)) return child.flatMap(flatten);
  if (child == null || child === false) return [];
  return [typeof child === "number" ? String(child) : child];
}

/**
 * Replaces the children.
 * @template {Element} E @param {E} element @param {Child[]} children
 */
export function fill(element, ...children) {
  element.replaceChildren(...flatten(children));
  return element;
}

/** @template {Element} E @param {E} element @param {Attributes} attributes */
function assign(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), (e) => value(e));
    else if (value === true) element.setAttribute(name, "");
    else if (value != null && value !== false) element.setAttribute(name, String(value));
  }
  return element;
}

/**
 * An HTML element. A function among the attributes, such as `onclick`, becomes a listener.
 * @template {keyof HTMLElementTagNameMap} T
 * @param {T} tag @param {Attributes} [attributes] @param {Child[]} children
 */
export function h(tag, attributes = {}, ...children) {
  return fill(assign(document.createElement(tag), attributes), children);
}

/**
 * @template {keyof SVGElementTagNameMap} T
 * @param {T} tag @param {Attributes} [attributes] @param {Child[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  return fill(assign(element, attributes), children);
}

/** @param {string} id of an element in index.html */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

let idCount = 0;

export function uniqueId() {
  return `id${++idCount}`;
}

/**
 * A place whose content is built anew only when its key changes, so that polling leaves the focus,
 * the selection and the scroll position alone.
 * @param {HTMLElement} [element]
 */
export function slot(element = h("div", { class: "slot" })) {
  /** @type {string | undefined} */
  let shown;
  return {
    element,
    /** @param {unknown[]} key @param {() => Child} build */
    update(key, build) {
      const text = JSON.stringify(key);
      if (text !== shown) fill(element, build());
      shown = text;
    },
  };
}

/**
 * Calls back whenever the element gets a new width.
 * @param {Element} element @param {() => void} draw
 */
export function onWidth(element, draw) {
  let width = 0;
  new ResizeObserver(() => {
    if (element.clientWidth === width) return;
    width = element.clientWidth;
    if (width > 0) requestAnimationFrame(draw);
  }).observe(element);
}
