/** How long a running job or sweep has yet to go. */

/** The pace counts once it has been watched for this long, and over this share of the work. */
const WATCHED = { seconds: 2, fraction: 0.02 };

/**
 * Returns a function to call with each new state of one entry. It gives the server's figure where
 * there is one, else what the pace so far implies, else a share of the estimate, else NaN.
 */
export function remainingTime() {
  /** @type {{seconds: number, fraction: number} | null} */
  let first = null;
  return (/** @type {Api.Entry} */ { status, progress, estimate }) => {
    const { fraction = 0, remaining_seconds: told } = progress;
    const seconds = performance.now() / 1000;
    if (status !== "running" || (first && fraction < first.fraction)) first = null;
    if (status !== "running") return NaN;
    first ??= { seconds, fraction };
    if (told !== undefined) return told;
    const [elapsed, done] = [seconds - first.seconds, fraction - first.fraction];
    const known = elapsed > WATCHED.seconds && done > WATCHED.fraction;
    return (1 - fraction) * (known ? elapsed / done : (estimate?.seconds ?? NaN));
  };
}
