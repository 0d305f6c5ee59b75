import { cached, range } from '../base/lists.ts';
import { solveDense } from '../linalg/dense.ts';
import { difference, distance, dot, type Point } from '../linalg/points.ts';
import { pointsInSpans, spanEnds } from './basis.ts';
import { frameAt, gridPoint, positionAt, positionsOnGrid } from './evaluate.ts';
import type { Patch } from './patch.ts';

export interface Foot {
  parameters: number[];
  distance: number;
}

/** A Gauss–Newton step that leaves alone the parameters which press against their bounds. */
function stepTowards(patch: Patch, parameters: readonly number[], target: Point): number[] {
  const { position, tangents } = frameAt(patch, parameters);
  const miss = difference(target, position);
  const pull = tangents.map((tangent) => dot(tangent, miss));
  const free = range(tangents.length).filter((d) => (pull[d] > 0 ? parameters[d] < 1 : parameters[d] > 0));
  const metric = Float64Array.from(free.flatMap((a) => free.map((b) => dot(tangents[a], tangents[b]))));
  // A little damping keeps the metric invertible at poles.
  for (let i = 0; i < metric.length; i += free.length + 1) metric[i] += 1e-12 * metric[i] + 1e-24;
  const step = solveDense(
    metric,
    Float64Array.from(free, (d) => pull[d]),
  );
  return parameters.map((_, d) => step[free.indexOf(d)] ?? 0);
}

/** Walks from `start` to a point of the patch that is locally nearest to `target`. */
export function descend(patch: Patch, target: Point, start: readonly number[]): Foot {
  let foot: Foot = { parameters: [...start], distance: distance(positionAt(patch, start), target) };
  for (let iteration = 0; iteration < 80 && foot.distance > 1e-15; iteration++) {
    const step = stepTowards(patch, foot.parameters, target);
    const before = foot;
    const longest = Math.max(0, ...step.map(Math.abs));
    for (let share = Math.min(1, 0.5 / longest); foot === before && share * longest > 1e-15; share /= 4) {
      const parameters = before.parameters.map((t, d) => Math.min(1, Math.max(0, t + share * step[d])));
      const reached = distance(positionAt(patch, parameters), target);
      if (reached < before.distance) foot = { parameters, distance: reached };
    }
    if (foot.distance > (1 - 1e-6) * before.distance) break;
  }
  return foot;
}

const seedGrids = new WeakMap<Patch, { grid: number[][]; positions: number[][] }>();
const SEEDS = 6;

/** The feet reached from the sample points nearest to `target`, one at a time. */
export function* feetOf(patch: Patch, target: Point): Generator<Foot> {
  const { grid, positions } = cached(seedGrids, patch, () => {
    const grid = patch.bases.map((basis) => {
      const ends = spanEnds(basis);
      const count = Math.ceil((2 * basis.degree + 1) / Math.sqrt(ends.length - 1));
      const fractions = range(count).map((k) => (k + 0.5) / count);
      return pointsInSpans(ends, fractions);
    });
    return { grid, positions: positionsOnGrid(patch, grid) };
  });
  const distances = positions.map((position) => distance(position, target));
  for (let tried = 0; tried < Math.min(SEEDS, distances.length); tried++) {
    let best = 0;
    for (let q = 1; q < distances.length; q++) if (distances[q] < distances[best]) best = q;
    distances[best] = Infinity;
    yield descend(patch, target, gridPoint(grid, best));
  }
}

/** The point of a patch of about unit size that is nearest to `target`. */
export function nearestFoot(patch: Patch, target: Point): Foot {
  let best: Foot = { parameters: [], distance: Infinity };
  for (const foot of feetOf(patch, target)) {
    if (foot.distance < best.distance || !best.parameters.length) best = foot;
    if (best.distance < 1e-13) break;
  }
  return best;
}
