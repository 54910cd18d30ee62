// A job's files.
import { getJson, request, save } from "./api.js";
import { el } from "./plan/dom.js";

const fromJob = (part) => async (job) => (await request(`v1/jobs/${job.id}/${part}`)).blob();

async function instanceOf(job) {
  const { instance } = await getJson(`v1/instances/${job.instance_id}`);
  return new Blob([JSON.stringify(instance)], { type: "application/json" });
}

const FILES = [
  { label: "Sequence sheet", suffix: "sequence.csv", get: fromJob("sequence-sheet"), needs: ["objective", "instance_id"], only: "has_sheet" },
  { label: "Work list", suffix: "work-list.csv", get: fromJob("work-list"), needs: ["objective", "instance_id"] },
  { label: "Report", suffix: "report.html", get: fromJob("report"), needs: ["objective", "instance_id"] },
  { label: "Solution", suffix: "solution.json", get: fromJob("solution"), needs: ["objective"] },
  { label: "Instance", suffix: "instance.json", get: instanceOf, needs: ["instance_id"] },
];

export function downloads() {
  const error = el("p", { class: "error", role: "alert" });
  const buttons = FILES.map((file) => el("button", { disabled: true, onclick: () => download(file) }, file.label));
  let job;

  async function download({ get, suffix }) {
    error.textContent = "";
    try {
      save(await get(job), `${(job.name || job.id).replace(/\.json$/i, "")}-${suffix}`);
    } catch (failure) {
      error.textContent = failure.message;
    }
  }

  function update(latest, view) {
    job = latest;
    FILES.forEach(({ needs, only }, n) => {
      Object.assign(buttons[n], { disabled: needs.some((field) => job[field] === null), hidden: Boolean(only && !view?.[only]) });
    });
  }

  const row = el("div", { class: "row" }, ...buttons);
  return { element: el("div", { class: "downloads" }, el("h2", {}, "Download"), row, error), update };
}
