import { range, unflatten } from '../base/lists.ts';
import { distance } from '../linalg/points.ts';
import { pointsInSpans, spanEnds } from '../spline/basis.ts';
import { evaluateOnGrid, frameFrom, positionAt } from '../spline/evaluate.ts';
import { controlPoint, type Patch, sizesOf, stridesOf } from '../spline/patch.ts';

/** Direction i of one side runs along direction order[i] of the other, backwards if flipped[i]. */
export interface Alignment {
  readonly order: readonly number[];
  readonly flipped: readonly boolean[];
}

function alignments(directions: number): Alignment[] {
  const orders = directions === 2 ? [range(2), [1, 0]] : [range(directions)];
  return orders.flatMap((order) =>
    range(2 ** directions).map((bits) => ({ order, flipped: order.map((_, i) => Boolean((bits >> i) & 1)) })),
  );
}

/** The parameters on the second side of a point given by parameters on the first. */
export function across({ order, flipped }: Alignment, parameters: readonly number[]): number[] {
  return order.map((_, j) => {
    const i = order.indexOf(j);
    return flipped[i] ? 1 - parameters[i] : parameters[i];
  });
}

export interface Match {
  alignment: Alignment;
  /** The largest distance between points with corresponding parameters. */
  gap: number;
  /** How far the ratio of the two weight functions is from constant. */
  weightMismatch: number;
}

/** Compares two sides at enough points of every common span to tell their polynomials apart. */
function compare(first: Patch, second: Patch, alignment: Alignment): Match {
  const { order, flipped } = alignment;
  const grid = first.bases.map((basis, i) => {
    const other = second.bases[order[i]];
    const ends = [...new Set([...spanEnds(basis), ...spanEnds(other).map((t) => (flipped[i] ? 1 - t : t))])];
    const count = Math.max(basis.degree, other.degree) + 2;
    const fractions = range(count).map((k) => k / (count - 1));
    return pointsInSpans(
      ends.sort((a, b) => a - b),
      fractions,
    );
  });
  const otherGrid = order.map((_, j) => grid[order.indexOf(j)].map((t) => (flipped[order.indexOf(j)] ? 1 - t : t)));
  const here = evaluateOnGrid(first, grid, 0);
  const there = evaluateOnGrid(second, otherGrid, 0);
  const match = { alignment, gap: 0, weightMismatch: 0 };
  for (let q = 0; q < here.length / 4; q++) {
    const r = order[0] === 1 ? Math.floor(q / grid[0].length) + (q % grid[0].length) * grid[1].length : q;
    match.gap = Math.max(match.gap, distance(frameFrom(here, 4 * q, 0).position, frameFrom(there, 4 * r, 0).position));
    const ratio = (here[4 * q + 3] * there[3]) / (there[4 * r + 3] * here[3]);
    match.weightMismatch = Math.max(match.weightMismatch, Math.abs(ratio - 1));
  }
  return match;
}

/** The alignment under which two whole sides lie closest, if they lie within `reach`. */
export function matchSides(first: Patch, second: Patch, reach: number): Match | undefined {
  const trial = [0.23, 0.61].slice(0, first.bases.length);
  const landmark = positionAt(first, trial);
  return alignments(first.bases.length)
    .filter((alignment) => distance(landmark, positionAt(second, across(alignment, trial))) <= reach)
    .map((alignment) => compare(first, second, alignment))
    .filter(({ gap }) => gap <= reach)
    .sort((a, b) => a.gap - b.gap)[0];
}

/** The directions of a side along which it does not move. */
export function collapsedDirections(side: Patch, tolerance: number): number[] {
  const sizes = sizesOf(side.bases);
  const strides = stridesOf(sizes);
  return range(sizes.length).filter((d) =>
    range(side.net.length / 4).every((flat) => {
      const rowStart = flat - unflatten(flat, sizes)[d] * strides[d];
      return distance(controlPoint(side, flat), controlPoint(side, rowStart)) <= tolerance;
    }),
  );
}
