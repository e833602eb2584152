/** Following what changes on the server, by polling or by its event stream. */
import { ApiError, connection, request } from "./client.js";

const RETRY_MS = 2000;

/**
 * Resolves after the delay, once the tab is in view.
 * @param {number} milliseconds
 */
async function pause(milliseconds) {
  await new Promise((resolve) => setTimeout(resolve, milliseconds));
  while (document.hidden) {
    await new Promise((resolve) => addEventListener("visibilitychange", resolve, { once: true }));
  }
}

/**
 * Calls `step` after `delay`, and again after each delay that it returns, until that is null.
 * An outage or a restart of the server is waited out; any other failure ends it.
 * @param {() => Promise<number | null>} step
 * @param {{delay: number, signal: AbortSignal, onFailure: (problem: Api.Problem) => void}} options
 */
export async function repeat(step, { delay, signal, onFailure }) {
  for (let next = /** @type {number | null} */ (delay); next !== null;) {
    await pause(next);
    if (signal.aborted) return;
    next = await step().catch((error) => {
      if (signal.aborted) return null;
      if (error instanceof ApiError && !error.transient) {
        onFailure(error.problem);
        return null;
      }
      connection.onReachable(false);
      return RETRY_MS;
    });
  }
}

/**
 * Passes on the data of server-sent events until the stream ends. EventSource cannot send a token.
 * A hidden tab lets go of its stream, as a browser keeps only six connections to one server.
 * @template T
 * @param {string} path @param {AbortSignal} signal @param {(data: T) => Promise<void>} onEvent
 */
export async function readEvents(path, signal, onEvent) {
  const { body } = await request(path, { signal });
  if (!body) return;
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  const release = () => void reader.cancel().catch(() => {});
  addEventListener("visibilitychange", release);
  try {
    let unfinished = "";
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      const lines = (unfinished + chunk.value).split("\n");
      unfinished = lines.pop() ?? "";
      for (const line of lines) {
        if (line.startsWith("data:")) await onEvent(JSON.parse(line.slice("data:".length)));
      }
    }
  } finally {
    removeEventListener("visibilitychange", release);
    release();
  }
}
