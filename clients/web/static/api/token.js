/** The bearer token: kept for this tab, or in this browser if the user asks. */
const KEY = "perinav.token";

export function storedToken() {
  return sessionStorage.getItem(KEY) ?? localStorage.getItem(KEY);
}

export function tokenIsForTab() {
  return sessionStorage.getItem(KEY) !== null;
}

/** @param {string} token @param {boolean} remember */
export function storeToken(token, remember) {
  (remember ? localStorage : sessionStorage).setItem(KEY, token);
}

export function forgetToken() {
  sessionStorage.removeItem(KEY);
  localStorage.removeItem(KEY);
}
