import { forgetToken, storedToken, storeToken } from "../api/token.js";
import { h } from "./dom.js";
import { checkbox, notice } from "./widgets.js";

/**
 * Asks for a token, in place of the one that was refused, if any.
 * @param {() => void} proceed
 */
export function signInPage(proceed) {
  const refused = storedToken() !== null;
  forgetToken();
  // The input has no name, so that no submission can put the token in an address.
  const input = h("input", {
    id: "token",
    type: "password",
    required: true,
    pattern: "[ -~]+",
    title: "A token has only ASCII characters.",
    autocomplete: "current-password",
  });
  const remember = checkbox("Remember in this browser", () => {});

  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault();
    storeToken(input.value.trim(), remember.input.checked);
    proceed();
  }

  return h(
    "form",
    { class: "card sign-in", onsubmit },
    h("h1", {}, "Sign in"),
    h("p", { class: "muted" }, "This server needs a token. Its operator can give you one."),
    refused && notice("error", "The server does not know that token."),
    h("div", { class: "labelled" }, h("label", { for: "token" }, "Token"), input),
    remember.element,
    h("button", { class: "primary" }, "Sign in"),
  );
}

/**
 * Leaves neither the token nor the user's draft behind.
 * @param {() => void} proceed
 */
export function signOutButton(proceed) {
  function onclick() {
    forgetToken();
    sessionStorage.clear();
    proceed();
  }
  return h("button", { class: "quiet", onclick }, "Sign out");
}
