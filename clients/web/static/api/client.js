/** Calls to the service. Paths are relative, so that they work under a proxy's prefix too. */
import { storedToken } from "./token.js";

export class ApiError extends Error {
  /** @param {Api.Problem} problem @param {boolean} [transient] whether a retry may succeed */
  constructor(problem, transient = false) {
    super(problem.detail);
    this.problem = problem;
    this.transient = transient;
  }

  /** @param {unknown} error */
  static from(error) {
    if (error instanceof ApiError) return error;
    return new ApiError({ title: "Something went wrong", detail: String(error) });
  }
}

/** What the application does when the state of the connection changes. */
export const connection = {
  onUnauthorized: () => {},
  /** @type {(reachable: boolean) => void} */
  onReachable: () => {},
};

/** @param {Response} response @returns {Promise<Api.Problem>} */
async function readProblem(response) {
  const { status, statusText } = response;
  const fallback = { status, title: statusText, detail: `The server answered ${status}.` };
  return { ...fallback, ...(await response.json().catch(() => ({}))) };
}

/**
 * Resolves to a successful response; any other is thrown as an ApiError.
 * @param {string} path @param {RequestInit} [options]
 */
export async function request(path, options = {}) {
  const headers = new Headers(options.headers);
  const token = storedToken();
  if (token) headers.set("Authorization", `Bearer ${token}`);
  const response = await fetch(path, { ...options, headers }).catch(() => {
    options.signal?.throwIfAborted();
    const detail = "The server does not answer. Check that perinavd is running.";
    throw new ApiError({ title: "No connection", detail }, true);
  });
  options.signal?.throwIfAborted();
  connection.onReachable(true);
  if (response.ok) return response;
  if (response.status === 401) connection.onUnauthorized();
  throw new ApiError(await readProblem(response), response.status === 429 || response.status > 500);
}

/** @template T @param {string} path @param {AbortSignal} [signal] @returns {Promise<T>} */
export async function getJson(path, signal) {
  return (await request(path, { signal })).json();
}

/**
 * @template T
 * @param {string} path @param {string} body @param {{signal?: AbortSignal, key?: string}} options
 * @returns {Promise<T>}
 */
export async function postJson(path, body, { signal, key }) {
  const headers = { "Content-Type": "application/json", ...(key && { "Idempotency-Key": key }) };
  return (await request(path, { method: "POST", body, headers, signal })).json();
}

/** @param {AbortSignal} signal @returns {Promise<Api.Example[]>} */
export async function getExamples(signal) {
  /** @type {{examples: Api.Example[]}} */
  const { examples } = await getJson("v1/examples", signal);
  return examples.sort((a, b) => a.id.localeCompare(b.id));
}

/** @param {{status: Api.Status}} entry */
export function isActive({ status }) {
  return status === "queued" || status === "running";
}
