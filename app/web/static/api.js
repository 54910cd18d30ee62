// Calls to the service. Links and EventSource cannot send a key, so everything goes through fetch.
import { askForKey, currentKey } from "./key.js";
import { el } from "./plan/dom.js";

const UNREACHABLE = "The service cannot be reached.";

class ApiError extends Error {
  constructor(status, message) {
    super(message);
    this.passing = status === 0 || status >= 502;
  }
}

export async function request(path, options = {}) {
  for (;;) {
    const key = currentKey();
    const headers = { ...options.headers, ...(key && { Authorization: `Bearer ${key}` }) };
    const reply = await fetch(path, { ...options, headers }).catch(() => {
      throw new ApiError(0, UNREACHABLE);
    });
    if (reply.ok) return reply;
    const problem = await reply.json().catch(() => ({}));
    if (reply.status !== 401) {
      throw new ApiError(reply.status, problem.detail ?? `The service answered ${reply.status}.`);
    }
    if (key === currentKey()) await askForKey();
  }
}

export const getJson = async (path, signal) => (await request(path, { signal })).json();

const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, seconds * 1000));

/** Runs the step until it returns true, riding out outages. Errors are written into `errorLine`. */
export async function repeat(step, seconds, signal, errorLine) {
  while (!signal.aborted) {
    try {
      const done = await step();
      errorLine.textContent = "";
      if (done) return;
    } catch (error) {
      if (signal.aborted) return;
      // A connection that breaks in the middle of a body is a TypeError.
      const broken = error instanceof TypeError;
      const again = broken || error.passing;
      errorLine.textContent = `${broken ? UNREACHABLE : error.message}${again ? " Trying again…" : ""}`;
      if (!again) return;
    }
    await pause(seconds);
  }
}

/** The data of a job's events, from the first, in the batches in which they arrive. */
export async function* eventsOf(id, signal) {
  const reply = await request(`v1/jobs/${id}/events`, { signal });
  const reader = reply.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let part; !(part = await reader.read()).done; ) {
    const lines = (rest + part.value).split("\n");
    rest = lines.pop();
    const batch = lines.filter((line) => line.startsWith("data:")).map((line) => JSON.parse(line.slice(5)));
    if (batch.length) yield batch;
  }
}

export function save(blob, name) {
  const href = URL.createObjectURL(blob);
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
