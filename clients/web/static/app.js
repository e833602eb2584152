/** Shows the page that the address names, and asks for a token when the server wants one. */
import { ApiError, connection, getJson } from "./api/client.js";
import { forgetDrafts } from "./editor/draft.js";
import { editorPage } from "./editor/page.js";
import { listPage } from "./jobs/list.js";
import { jobPage } from "./jobs/page.js";
import { sweepPage } from "./sweeps/page.js";
import { byId, fill, h } from "./ui/dom.js";
import { signInPage, signOutButton } from "./ui/sign_in.js";
import { themeButton } from "./ui/theme.js";
import { problemNotice } from "./ui/widgets.js";

/**
 * What a page is given. `signal` aborts when the user leaves it.
 * @typedef {{id: string, query: URLSearchParams, signal: AbortSignal}} Visit
 */

/** @type {[RegExp, (visit: Visit) => Promise<Node>][]} */
const ROUTES = [
  [/^\/?(?:jobs)?$/, (visit) => listPage("jobs", visit)],
  [/^\/jobs\/([\w-]+)$/, jobPage],
  [/^\/sweeps$/, (visit) => listPage("sweeps", visit)],
  [/^\/sweeps\/([\w-]+)$/, sweepPage],
  [/^\/new$/, editorPage],
];

const theme = themeButton();
let current = new AbortController();

function leavePage() {
  document.querySelector("dialog")?.close();
  current.abort();
  current = new AbortController();
  return current.signal;
}

/** @param {Node} page */
function show(page) {
  fill(byId("page"), page);
  const heading = document.querySelector("h1");
  document.title = `${heading?.textContent} · perinav`;
  heading?.setAttribute("tabindex", "-1");
  (document.getElementById("token") ?? heading)?.focus();
  scrollTo(0, 0);
}

/** @param {string} path @param {URLSearchParams} query @param {AbortSignal} signal */
function build(path, query, signal) {
  for (const [pattern, page] of ROUTES) {
    const match = pattern.exec(path);
    if (match) return page({ id: match[1], query, signal });
  }
  throw new ApiError({ title: "Not found", detail: `The dashboard has no page at ${path}.` });
}

function onSignOut() {
  forgetDrafts();
  navigate();
}

/** @param {Api.Info} info */
function showSession({ version, authentication, user }) {
  byId("version").textContent = `perinav ${version}`;
  const account = [h("span", { class: "muted" }, user), signOutButton(onSignOut)];
  fill(byId("session"), authentication && account, theme);
}

/** @param {unknown} error */
function failurePage(error) {
  const retry = h("button", { onclick: navigate }, "Try again");
  return h(
    "div",
    { class: "stack" },
    h("h1", {}, "This page cannot be shown"),
    problemNotice(ApiError.from(error).problem),
    h("div", { class: "row" }, retry, h("a", { href: "#/jobs" }, "All jobs")),
  );
}

async function navigate() {
  const signal = leavePage();
  const [path, query] = location.hash.slice(1).split("?");
  for (const link of document.querySelectorAll(".masthead nav a")) {
    const here = `#${path.length > 1 ? path : "/jobs"}`.startsWith(`${link.getAttribute("href")}`);
    link.setAttribute("aria-current", here ? "page" : "false");
  }
  try {
    const [info, page] = await Promise.all([
      getJson("v1/info", signal),
      build(path, new URLSearchParams(query), signal),
    ]);
    if (signal.aborted) return;
    showSession(info);
    show(page);
  } catch (error) {
    if (!signal.aborted) show(failurePage(error));
  }
}

connection.onUnauthorized = () => {
  leavePage();
  fill(byId("session"), theme);
  show(signInPage(navigate));
};
connection.onReachable = (reachable) => (byId("offline").hidden = reachable);
addEventListener("hashchange", navigate);
navigate();
