// A job's state in words.
import { el } from "./plan/dom.js";

const NAMES = { queued: "Queued", running: "Running", succeeded: "Done", failed: "Failed", cancelled: "Stopped" };

export const isFinished = (job) => !["queued", "running"].includes(job.status);

export function badge(job) {
  const proved = job.status === "succeeded" && job.gap === 0;
  return el("span", { class: `badge ${job.status}` }, proved ? "Optimal" : NAMES[job.status]);
}
