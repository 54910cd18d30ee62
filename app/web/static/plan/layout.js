// Places for the nodes of a road network that gives none: distances on screen follow the number of lanes between.
const [ROUNDS, MOST_PAIRS] = [40, 200_000];

export function placeNodes(nodes, lanes) {
  if (nodes.every(({ x, y }) => x !== null && y !== null)) return nodes;
  const index = new Map(nodes.map(({ id }, n) => [id, n]));
  const neighbours = nodes.map(() => []);
  const pairs = lanes.map((lane) => [index.get(lane.from), index.get(lane.to), 1]);
  for (const [a, b] of pairs) {
    neighbours[a].push(b);
    neighbours[b].push(a);
  }
  const pivots = farApart(neighbours, pivotCount(nodes.length));
  for (const { node, hops } of pivots) hops.forEach((count, n) => count > 1 && pairs.push([node, n, count]));
  // Hops from far corners unfold the network, and the small offsets part nodes that they cannot tell apart.
  const from = (pivot, n) => pivots[pivot % pivots.length].hops[n];
  const placed = nodes.map((node, n) => ({
    ...node,
    x: (from(1, n) - from(2, n)) / 2 + Math.cos(n) / 10,
    y: (from(3, n) - from(4, n)) / 2 + Math.sin(n) / 10,
  }));
  for (let round = 0; round < ROUNDS; round++) {
    for (const [a, b, hops] of pairs) relax(placed[a], placed[b], hops, 20 * 0.85 ** round);
  }
  return levelled(placed);
}

const pivotCount = (nodes) => Math.min(nodes, Math.ceil(MOST_PAIRS / nodes));

function farApart(neighbours, count) {
  const pivots = [];
  let nearest = neighbours.map(() => Infinity);
  for (let node = 0; pivots.length < count; ) {
    const hops = hopsFrom(node, neighbours);
    pivots.push({ node, hops });
    nearest = nearest.map((least, n) => Math.min(least, hops[n]));
    node = nearest.reduce((best, least, n) => (least > nearest[best] ? n : best), 0);
  }
  return pivots;
}

function hopsFrom(start, neighbours) {
  const hops = new Map([[start, 0]]);
  for (const [node, count] of hops) {
    for (const next of neighbours[node]) if (!hops.has(next)) hops.set(next, count + 1);
  }
  const unreached = Math.ceil(Math.sqrt(neighbours.length));
  return neighbours.map((_, n) => hops.get(n) ?? unreached);
}

function relax(a, b, wanted, rate) {
  const [dx, dy] = [b.x - a.x, b.y - a.y];
  const length = Math.hypot(dx, dy) || 1;
  const pull = (Math.min(1, rate / wanted ** 2) * (length - wanted)) / length / 2;
  a.x += dx * pull;
  a.y += dy * pull;
  b.x -= dx * pull;
  b.y -= dy * pull;
}

/** Turned so that the long axis lies across the page. */
function levelled(nodes) {
  const mean = (of) => nodes.reduce((sum, node) => sum + of(node), 0) / nodes.length;
  const [cx, cy] = [mean(({ x }) => x), mean(({ y }) => y)];
  const angle = Math.atan2(mean(({ x, y }) => 2 * (x - cx) * (y - cy)), mean(({ x, y }) => (x - cx) ** 2 - (y - cy) ** 2)) / 2;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return nodes.map((node) => ({ ...node, x: node.x * cos + node.y * sin, y: node.y * cos - node.x * sin }));
}
