import { LIMITS } from '../base/limits.ts';
import { cached, product, range, sum, unflatten } from '../base/lists.ts';
import { multiplyAlong } from '../linalg/band.ts';
import { basisTable, evaluateBasis, findSpan, functionCount } from './basis.ts';
import type { Patch, Spline } from './patch.ts';

/** How many times to differentiate in each direction. */
export type Derivative = readonly number[];

const derivativeLists = new Map<number, Derivative[]>();

/** All derivatives up to a total order: the value, then the first derivatives by direction, then higher ones. */
export function derivativesUpTo(order: number, directions: number): readonly Derivative[] {
  return cached(derivativeLists, order * 4 + directions, () => {
    const sizes = Array<number>(directions).fill(order + 1);
    return range(product(sizes))
      .map((flat) => unflatten(flat, sizes))
      .filter((derivative) => sum(derivative) <= order)
      .sort((a, b) => sum(a) - sum(b));
  });
}

const ROW = LIMITS.degree + 1;
/** [direction][derivative][function] */
const rows = new Float64Array(3 * 3 * ROW);

/** The spline's derivatives up to `order` (at most 2) at one point: [derivative][width]. */
export function evaluateAt(spline: Spline, parameters: readonly number[], order: number): Float64Array {
  const { bases, width, net } = spline;
  const counts = [1, 1, 1];
  const strides = [0, 0, 0];
  let start = 0;
  for (let d = 0, stride = width; d < 3; d++) {
    if (d >= bases.length) {
      rows[3 * d * ROW] = 1;
      continue;
    }
    const span = findSpan(bases[d], parameters[d]);
    for (let k = 0; k <= order; k++) evaluateBasis(bases[d], span, parameters[d], k, rows, (3 * d + k) * ROW);
    counts[d] = bases[d].degree + 1;
    strides[d] = stride;
    start += (span - bases[d].degree) * stride;
    stride *= functionCount(bases[d]);
  }
  const derivatives = derivativesUpTo(order, bases.length);
  const result = new Float64Array(derivatives.length * width);
  for (let n = 0; n < derivatives.length; n++) {
    const [a = 0, b = 0, c = 0] = derivatives[n];
    for (let k = 0; k < counts[2]; k++) {
      for (let j = 0; j < counts[1]; j++) {
        const outer = rows[(6 + c) * ROW + k] * rows[(3 + b) * ROW + j];
        for (let i = 0; i < counts[0]; i++) {
          const factor = outer * rows[a * ROW + i];
          const at = start + i * strides[0] + j * strides[1] + k * strides[2];
          for (let v = 0; v < width; v++) result[n * width + v] += factor * net[at + v];
        }
      }
    }
  }
  return result;
}

/** The spline's derivatives up to `order` on a tensor grid: [point][derivative][width], first direction fastest. */
export function evaluateOnGrid(spline: Spline, grid: readonly ArrayLike<number>[], order: number): Float64Array {
  const { bases, width } = spline;
  const derivatives = derivativesUpTo(order, bases.length);
  const count = product(grid.map((points) => points.length));
  const tables = bases.map((basis, d) => range(order + 1).map((k) => basisTable(basis, grid[d], k)));
  const result = new Float64Array(count * derivatives.length * width);
  // The last direction goes first, so that a thin slab of a large patch is cheap.
  const contract = (data: Float64Array, d: number, wanted: number[]): void => {
    if (d < 0) {
      for (let q = 0; q < count; q++) {
        for (let v = 0; v < width; v++) result[(q * derivatives.length + wanted[0]) * width + v] = data[q * width + v];
      }
      return;
    }
    const inner = width * product(bases.slice(0, d).map(functionCount));
    tables[d].forEach((table, k) => {
      const sharing = wanted.filter((n) => derivatives[n][d] === k);
      if (sharing.length) contract(multiplyAlong(table, data, inner), d - 1, sharing);
    });
  };
  contract(spline.net, bases.length - 1, range(derivatives.length));
  return result;
}

export interface Frame {
  position: number[];
  /** ∂x/∂ξ for each direction. */
  tangents: number[][];
}

/** Divides the weight out of homogeneous values and first derivatives that begin at `start`. */
export function frameFrom(values: Float64Array, start: number, directions: number): Frame {
  const weight = values[start + 3];
  const position = [values[start] / weight, values[start + 1] / weight, values[start + 2] / weight];
  const tangents: number[][] = [];
  for (let at = start + 4; tangents.length < directions; at += 4) {
    tangents.push(position.map((x, i) => (values[at + i] - x * values[at + 3]) / weight));
  }
  return { position, tangents };
}

export function frameAt(patch: Patch, parameters: readonly number[]): Frame {
  return frameFrom(evaluateAt(patch, parameters, 1), 0, patch.bases.length);
}

export function positionAt(patch: Patch, parameters: readonly number[]): number[] {
  return frameFrom(evaluateAt(patch, parameters, 0), 0, 0).position;
}

export function positionsOnGrid(patch: Patch, grid: readonly ArrayLike<number>[]): number[][] {
  const values = evaluateOnGrid(patch, grid, 0);
  return range(values.length / 4).map((q) => frameFrom(values, 4 * q, 0).position);
}

/** The parameters of the grid point numbered `flat`. */
export function gridPoint(grid: readonly ArrayLike<number>[], flat: number): number[] {
  const sizes = grid.map((points) => points.length);
  return unflatten(flat, sizes).map((i, d) => grid[d][i]);
}

/** Cuts a grid along its last direction into pieces of about `most` points, to bound memory. */
export function* slabsOf(
  grid: readonly (readonly number[])[],
  most = 2 ** 16,
): Generator<{ grid: (readonly number[])[]; start: number }> {
  const last = grid.at(-1) ?? [];
  const step = Math.ceil(most / product(grid.slice(0, -1).map((points) => points.length)));
  for (let start = 0; start < last.length; start += step) {
    yield { grid: [...grid.slice(0, -1), last.slice(start, start + step)], start };
  }
}
