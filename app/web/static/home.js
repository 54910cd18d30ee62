// The first page: a new job, and the recent ones.
import { getJson, repeat } from "./api.js";
import { newJobForm } from "./new-job.js";
import { el } from "./plan/dom.js";
import { duration, gap, words } from "./plan/format.js";
import { badge } from "./status.js";

const MOST = 20;
const DATES = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

export const homePage = (signal) => el("div", { class: "home" }, newJobForm(signal), recentJobs(signal));

function recentJobs(signal) {
  const body = el("tbody");
  const table = el("table", { class: "jobs", hidden: true }, el("thead", {}, cells("th", "Job", "State", "Result", "Gap")), body);
  const none = el("p", { class: "muted", hidden: true }, "No jobs yet. Drop a file or try an example.");
  const error = el("p", { class: "error", role: "alert" });
  let shown = "";

  async function refresh() {
    if (document.hidden && shown) return;
    const { items } = await getJson(`v1/jobs?limit=${MOST}`, signal);
    if (shown === JSON.stringify(items)) return;
    shown = JSON.stringify(items);
    const focused = document.activeElement.hash;
    body.replaceChildren(...items.map(jobRow));
    // New rows must not cost a keyboard user their place.
    [...body.querySelectorAll("a")].find((link) => link.hash === focused)?.focus({ preventScroll: true });
    table.hidden = !items.length;
    none.hidden = !table.hidden;
  }

  repeat(refresh, 1, signal, error);
  return el("section", { class: "card" }, el("h2", {}, "Recent jobs"), error, none, table);
}

function jobRow(job) {
  const link = el("a", { href: `#/jobs/${job.id}` }, job.name || job.id);
  const about = el("small", {}, `${words(job.kind)} · ${job.solver} · ${DATES.format(new Date(job.created_at))}`);
  return cells("td", el("div", {}, link, about), badge(job), duration(job.objective), gap(job));
}

function cells(tag, ...contents) {
  const classes = ["", "", "number wide-only", "number"];
  return el("tr", {}, ...contents.map((content, n) => el(tag, { class: classes[n] }, content)));
}
