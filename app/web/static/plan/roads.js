// The road network under a plan: how often each road is used, and where an AGV is.
import { lastBy } from "./tasks.js";

/** Lanes that join the same two nodes make one road, as they would be drawn on top of each other. */
export function roadsOf(lanes, routes) {
  const roads = new Map();
  const key = (a, b) => JSON.stringify(a < b ? [a, b] : [b, a]);
  for (const { from, to, traffic } of lanes) {
    const oneWay = traffic === "one_way" && !roads.has(key(from, to));
    roads.set(key(from, to), { from, to, oneWay, passes: 0 });
  }
  for (const { visits } of routes) {
    for (let n = 1; n < visits.length; n++) roads.get(key(visits[n - 1].node, visits[n].node)).passes++;
  }
  return [...roads.values()];
}

/** Between two nodes, `share` of the way; or at one, with `to` the same as `from`. */
export function whereabouts(start, visits, time) {
  const n = lastBy(visits, "arrive", time);
  const [visit, next] = [visits[n], visits[n + 1]];
  if (!visit) return { from: start, to: start, share: 0 };
  if (!next || time <= visit.depart) return { from: visit.node, to: visit.node, share: 0 };
  return { from: visit.node, to: next.node, share: (time - visit.depart) / (next.arrive - visit.depart) };
}

export function distanceToRoad(x, y, a, b) {
  const [dx, dy] = [b.x - a.x, b.y - a.y];
  const share = Math.min(1, Math.max(0, ((x - a.x) * dx + (y - a.y) * dy) / (dx * dx + dy * dy || 1)));
  return Math.hypot(a.x + share * dx - x, a.y + share * dy - y);
}
