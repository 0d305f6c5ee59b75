import { product, range, without } from '../base/lists.ts';
import { type Basis, functionCount } from './basis.ts';

/** A tensor-product spline with `width` values per control point. */
export interface Spline {
  readonly bases: readonly Basis[];
  readonly width: number;
  /** [control point][width], first direction fastest */
  readonly net: Float64Array;
}

/** A NURBS patch: a spline of the four homogeneous coordinates (w x, w y, w z, w). */
export type Patch = Spline;

export const SIDE_NAMES = ['u0', 'u1', 'v0', 'v1', 'w0', 'w1'] as const;
export type SideName = (typeof SIDE_NAMES)[number];

/** Sides are numbered as in SIDE_NAMES: twice the direction that is constant on them, plus 1 at its far end. */
export const axisOf = (side: number): number => side >> 1;
export const endOf = (side: number): number => side & 1;

export function sizesOf(bases: readonly Basis[]): number[] {
  return bases.map(functionCount);
}

export function weightAt(patch: Patch, index: number): number {
  return patch.net[4 * index + 3];
}

export function controlPoint({ net }: Patch, index: number): number[] {
  const weight = net[4 * index + 3];
  return [net[4 * index] / weight, net[4 * index + 1] / weight, net[4 * index + 2] / weight];
}

export function controlPoints(patch: Patch): number[][] {
  return range(patch.net.length / 4).map((index) => controlPoint(patch, index));
}

export function isRational(patch: Patch): boolean {
  return patch.net.some((value, i) => i % 4 === 3 && Math.abs(value - 1) > 1e-14);
}

export function stridesOf(sizes: readonly number[]): number[] {
  return sizes.map((_, d) => product(sizes.slice(0, d)));
}

/** The positions of the entries on one side of a grid, the side's first direction fastest. */
export function sideIndices(
  sizes: readonly number[],
  side: number,
  strides: readonly number[] = stridesOf(sizes),
  offset = 0,
): Int32Array {
  const axis = axisOf(side);
  const [across = 1, along = 1] = without(sizes, axis);
  const [acrossStride = 0, alongStride = 0] = without(strides, axis);
  const start = offset + endOf(side) * (sizes[axis] - 1) * strides[axis];
  const indices = new Int32Array(across * along);
  for (let j = 0; j < along; j++) {
    for (let i = 0; i < across; i++) indices[j * across + i] = start + i * acrossStride + j * alongStride;
  }
  return indices;
}

/** One side of a clamped spline, with one direction fewer. */
export function sideOf(spline: Spline, side: number): Spline {
  const { width } = spline;
  const indices = sideIndices(sizesOf(spline.bases), side);
  const net = new Float64Array(indices.length * width).map(
    (_, i) => spline.net[indices[Math.floor(i / width)] * width + (i % width)],
  );
  return { bases: without(spline.bases, axisOf(side)), width, net };
}

/** The patch's parameters of a point given by parameters on one of its sides. */
export function parametersOnSide(side: number, along: readonly number[]): number[] {
  return along.toSpliced(axisOf(side), 0, endOf(side));
}
