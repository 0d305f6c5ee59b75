import { range, unflatten } from '../../src/base/lists.ts';
import { arc, box, elevateDegree, extrude, line, type Patch, revolve } from '../../src/node.ts';

export const square = box([0, 0], [1, 1]);
export const cube = box([0, 0, 0], [1, 1, 1]);
/** 1 ≤ r ≤ 2 in the first quadrant; u runs outwards and v round. */
export const quarterAnnulus = revolve(line([1, 0], [2, 0]), { angle: Math.PI / 2 });
export const thickRing = extrude(quarterAnnulus, [0, 0, 1]);
/** With a pole and a seam. */
export const disc = revolve(line([0, 0], [1, 0]));

const meridian = arc({ radius: 1, from: 0, to: Math.PI });
export const sphere = revolve({ ...meridian, points: meridian.points.map(([x, y]) => [x, y, 0]) }, { axis: [1, 0, 0] });

/** A quadratic version of a patch with its inner control points moved, so that nothing separates. */
export function distorted(patch: Patch, by = 0.08): Patch {
  const raised = elevateDegree(patch, 2);
  const sizes = raised.knots.map((knots, d) => knots.length - raised.degrees[d] - 1);
  const isInner = (i: number) => unflatten(i, sizes).every((k, d) => k > 0 && k < sizes[d] - 1);
  return {
    ...raised,
    points: raised.points.map((point, i) => point.map((x, k) => x + (isInner(i) ? by * Math.cos(i + 2 * k) : 0))),
  };
}

/** The same shape, with direction d now the old order[d], run backwards where flips[d]. */
export function reoriented(patch: Patch, order: number[], flips: boolean[]): Patch {
  const sizes = patch.knots.map((knots, d) => knots.length - patch.degrees[d] - 1);
  const strides = [1, sizes[0], sizes[0] * sizes[1]];
  const newSizes = order.map((d) => sizes[d]);
  const sources = range(patch.points.length).map((flat) =>
    unflatten(flat, newSizes).reduce((at, i, d) => at + (flips[d] ? newSizes[d] - 1 - i : i) * strides[order[d]], 0),
  );
  return {
    degrees: order.map((d) => patch.degrees[d]),
    knots: order.map((old, d) => (flips[d] ? patch.knots[old].map((knot) => -knot).reverse() : patch.knots[old])),
    points: sources.map((i) => patch.points[i]),
    ...(patch.weights && { weights: sources.map((i) => patch.weights[i]) }),
  };
}

/** All 8 in 2D, and all 48 in 3D. */
export function orientations(dimension: number) {
  const orders = range(dimension ** dimension)
    .map((flat) => unflatten(flat, Array(dimension).fill(dimension)))
    .filter((order) => new Set(order).size === dimension);
  return orders.flatMap((order) =>
    range(2 ** dimension).map((bits) => ({ order, flips: order.map((_, d) => Boolean((bits >> d) & 1)) })),
  );
}
