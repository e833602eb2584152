/** The shell command that repeats a job or a sweep. */
import { storedToken } from "../api/token.js";
import { h } from "../ui/dom.js";
import { formatJson } from "../ui/format.js";
import { action, card, toast } from "../ui/widgets.js";

/** @param {string} word */
function shellQuote(word) {
  return `'${word.replaceAll("'", "'\\''")}'`;
}

/**
 * The body is a quoted here-document: the shell expands nothing in it, it may be of any length, and
 * no line of JSON can be the bare word that ends it.
 * @param {Api.Collection} collection @param {Api.JsonObject} body
 */
function curlCommand(collection, body) {
  const url = new URL(`v1/${collection}?wait=60`, location.href).href;
  const authorization = storedToken() ? ' -H "Authorization: Bearer $PERINAV_TOKEN"' : "";
  const command = `curl -g ${shellQuote(url)}${authorization} --data-binary @-`;
  return `${command} <<'JSON'\n${formatJson(body)}\nJSON\n`;
}

/** @param {Api.Collection} collection @param {Api.JsonObject} body */
export function curlCard(collection, body) {
  const command = curlCommand(collection, body);
  const text = h("pre", { tabindex: 0, role: "group", "aria-label": "Command" }, command);
  const copy = action(async () => {
    getSelection()?.selectAllChildren(text);
    // Browsers offer the clipboard only over HTTPS and on loopback.
    if (!navigator.clipboard) return toast("The command is selected. Press Ctrl+C to copy it.");
    await navigator.clipboard.writeText(command);
    return toast("Copied.");
  });
  return card("Repeat with curl", text, h("button", { onclick: copy }, "Copy"));
}
