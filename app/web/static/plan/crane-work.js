// A call's plan as what the crane chart draws: blocks of work, and each crane's path and breaks.
import { CRANE_COLOURS } from "./surface.js";

/** Seconds. A shorter pause, such as a wait for a vehicle, does not part a block. */
const LONGEST_PAUSE = 600;

export const colourOfCrane = (number) => CRANE_COLOURS[number % CRANE_COLOURS.length];

export function craneWork(ship, plan) {
  const numbers = new Map(ship.cranes.map(({ id }, n) => [id, n]));
  const planned = new Map(plan.lifts.map((entry) => [entry.lift, entry]));
  const turns = new Map();
  for (const own of Map.groupBy(plan.lifts, ({ crane }) => crane).values()) {
    own.toSorted((a, b) => a.start - b.start).forEach(({ lift }, turn) => turns.set(lift, turn));
  }
  const blocks = [];
  for (const queue of ship.queues) {
    let block = null;
    for (const [id, length, operation, moves] of queue.lifts) {
      const { crane: name, start } = planned.get(id);
      const [crane, turn] = [numbers.get(name), turns.get(id)];
      const goesOn = block?.crane === crane && block.operation === operation && block.turn === turn - 1;
      if (!goesOn || start - block.end > LONGEST_PAUSE) blocks.push((block = { queue, crane, operation, start, lifts: 0, moves: 0 }));
      Object.assign(block, { turn, end: start + length, lifts: block.lifts + 1, moves: block.moves + moves });
    }
  }
  const end = blocks.reduce((latest, block) => Math.max(latest, block.end), 0);
  const moves = Map.groupBy(plan.gantry_moves ?? [], ({ crane }) => crane);
  const cranes = ship.cranes.map((crane) => withPath(crane, moves.get(crane.id) ?? [], ship.now, end));
  return { blocks, cranes, end };
}

/** `path` has the corners [position, time]. A crane that is not yet there, or has left, counts as on a break. */
function withPath(crane, moves, now, end) {
  const corners = moves.flatMap((move) => [[move.from_position, Math.max(now, move.start)], [move.to_position, Math.max(now, move.end)]]);
  const path = [[crane.position, now], ...corners, [corners.at(-1)?.[0] ?? crane.position, end]];
  const away = [[now, Math.min(crane.ready, end)], ...crane.breaks.map(([from, to]) => [Math.max(now, from), Math.min(to ?? end, end)])];
  return { id: crane.id, path, breaks: away.filter(([from, to]) => from < to) };
}

export function positionAt(path, time) {
  const next = Math.max(1, path.findIndex(([, then]) => then >= time));
  const [[from, start], [to, end]] = [path[next - 1], path[next]];
  return end > start ? from + ((to - from) * (time - start)) / (end - start) : to;
}

/** The corners of a path between two times. */
export function partOf(path, from, to) {
  return [[positionAt(path, from), from], ...path.filter(([, time]) => from < time && time < to), [positionAt(path, to), to]];
}
