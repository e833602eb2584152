import { fill, h } from "./dom.js";

/** @import {Child} from "./dom.js" */

/**
 * @template Row
 * @typedef {{title: Child, cell: (row: Row, index: number) => Child, text?: boolean}} Column
 */

const PAGE_ROWS = 200;

/**
 * A table of figures, or of `text`, that scrolls within its card and grows on request.
 * @template Row @param {string} label @param {Column<Row>[]} columns @param {Row[]} rows
 */
export function table(label, columns, rows) {
  const align = (/** @type {Column<Row>} */ column) => (column.text ? null : "figure");
  const titles = columns.map((each) => h("th", { scope: "col", class: align(each) }, each.title));
  const body = h("tbody");
  const more = h("button", { onclick: grow });

  function grow() {
    const first = body.rows.length;
    for (const [i, row] of rows.slice(first, first + PAGE_ROWS).entries()) {
      const cells = columns.map((each) =>
        h("td", { class: align(each) }, each.cell(row, first + i)),
      );
      body.append(h("tr", {}, cells));
    }
    fill(more, `Show more (${rows.length - body.rows.length} left)`);
    more.hidden = body.rows.length === rows.length;
  }

  grow();
  return h(
    "div",
    { class: "scroll", tabindex: 0, role: "group", "aria-label": label },
    h("table", {}, h("thead", {}, h("tr", {}, titles)), body),
    more,
  );
}
