// Where each type of machine spends its time.
import { card, el } from "./dom.js";
import { words } from "./format.js";

const PARTS = ["busy", "waiting", "idle"];

export function machineUse(machines) {
  const titles = PARTS.map((part) => el("th", { class: "number" }, words(part)));
  const head = el("thead", {}, el("tr", {}, el("th", {}, "Machines"), el("td", { class: "wide-only" }), ...titles));
  const rows = [...Map.groupBy(machines, ({ type }) => type)].map(([type, group]) => row(type, group));
  return card("use", "Where the time goes", [], el("table", { class: "use" }, head, el("tbody", {}, ...rows)));
}

function row(type, group) {
  const totals = PARTS.map((part) => group.reduce((sum, machine) => sum + machine[part], 0));
  const shares = totals.map((total) => (100 * total) / (totals[0] + totals[1] + totals[2] || 1));
  const bars = ["work", "waiting"].map((colour, n) => el("i", { style: { width: `${shares[n]}%`, background: `var(--${colour})` } }));
  return el(
    "tr",
    {},
    el("th", { scope: "row" }, `${words(type)} × ${group.length}`),
    el("td", { class: "wide-only" }, el("div", { class: "share" }, ...bars)),
    ...shares.map((share) => el("td", { class: "number" }, `${Math.round(share)}%`)),
  );
}
