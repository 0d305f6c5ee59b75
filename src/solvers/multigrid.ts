// A V-cycle over nested spline spaces. Every level is matrix-free, and is smoothed by Chebyshev steps on fast diagonalisation.
import type { Backend, Kernel, Vector } from '../backend/backend.ts';
import { largest, range } from '../base/lists.ts';
import { symmetricEigenpairs } from '../linalg/eigen.ts';
import { constrained } from '../operators/constrained.ts';
import { matrixFreeOperator } from '../operators/matrix-free.ts';
import type { System } from '../operators/scene.ts';
import { blockSlots } from '../space/layout.ts';
import { type Space, unknownsOf } from '../space/space.ts';
import { coarseSolve } from './coarse-solve.ts';
import { coarserSpaces, LARGEST_FACTORED, transferBetween } from './hierarchy.ts';
import { queueIterations, type Snapshot, snapshotsOf } from './iteration.ts';
import { conjugateGradients } from './krylov.ts';

interface Level {
  space: Space;
  operator: Kernel;
  smoother: Kernel;
  /** Four work vectors. */
  vectors: Vector[];
}

const LANCZOS_STEPS = Number(process.env.LANCZOS ?? 6);
/** Lanczos approaches the largest eigenvalue from below. */
const SAFETY = Number(process.env.SAFETY ?? 1.15);
/** The smoother damps eigenvalues down to this share of the largest. */
const SMOOTHED_SHARE = Number(process.env.SHARE ?? 0.2);
const CHEBYSHEV_STEPS = Number(process.env.STEPS ?? 1);

/** The same rough dual vector every time, so that results repeat. */
function noise({ layout, constraints }: Space): Float64Array {
  const values = new Float64Array(layout.length);
  let state = 1;
  for (const block of layout.blocks) {
    for (const first of blockSlots(block)) {
      for (let slot = first; slot < layout.length; slot += layout.nodes) {
        state = (Math.imul(state, 1664525) + 1013904223) | 0;
        values[slot] = state / 2 ** 31;
      }
    }
  }
  constraints.collect(values);
  return values;
}

/** The largest Ritz value, from the coefficients of conjugate gradients. */
function largestRitzValue([, ...steps]: readonly Snapshot[]): number {
  const n = steps.length;
  const matrix = new Float64Array(n * n);
  steps.forEach(({ alpha }, k) => {
    matrix[k * n + k] = 1 / alpha + (k ? steps[k - 1].beta / steps[k - 1].alpha : 0);
    if (k) matrix[k * n + k - 1] = matrix[(k - 1) * n + k] = Math.sqrt(steps[k - 1].beta) / steps[k - 1].alpha;
  });
  return n ? largest(symmetricEigenpairs(matrix, n).values) : 1;
}

/** Of smoother × operator on each level, with one read-back for all. */
async function largestEigenvalues(backend: Backend, levels: readonly Level[]): Promise<number[]> {
  if (!levels.length) return [];
  const histories = levels.map(({ space, operator, smoother, vectors }) => {
    const method = conjugateGradients(backend, operator, smoother, vectors);
    backend.write(method.residual, noise(space));
    return queueIterations(method, LANCZOS_STEPS, { reduction: 1e-5, floor: 0 });
  });
  return (await backend.read(...histories)).map((history) => largestRitzValue(snapshotsOf(history, LANCZOS_STEPS)));
}

/** `smooth(b, x, fresh)` improves x, which counts as zero if `fresh`. */
function chebyshev(backend: Backend, { operator, smoother, vectors }: Level, highest: number): (b: Vector, x: Vector, fresh: boolean) => void {
  const [rest, smoothed, change] = vectors;
  const [middle, radius] = [1 + SMOOTHED_SHARE, 1 - SMOOTHED_SHARE].map((share) => (share * highest) / 2);
  return (b, x, fresh) => {
    for (let k = 0, rho = radius / middle; k < CHEBYSHEV_STEPS; k++) {
      const fromZero = fresh && k === 0;
      if (!fromZero) {
        operator(x, rest);
        backend.combine(rest, 1, b, -1);
      }
      smoother(fromZero ? b : rest, smoothed);
      const next = k ? 1 / ((2 * middle) / radius - rho) : rho;
      backend.combine(change, k ? (2 * next) / radius : 1 / middle, smoothed, k ? next * rho : 0);
      backend.combine(x, 1, change, fromZero ? 0 : 1);
      rho = next;
    }
  };
}

/** `onHost` is the same system on the CPU back end, and `operator` the constrained one of the finest level. */
export async function multigrid(
  system: System & { space: Space },
  onHost: System,
  operator: Kernel,
  smootherOf: (level: System) => Kernel,
): Promise<Kernel> {
  const { backend } = system;
  const spaces = [system.space, ...coarserSpaces(system.space)];
  const coarsest = spaces[spaces.length - 1];
  const factored = unknownsOf(coarsest) <= LARGEST_FACTORED;
  const levels = spaces.slice(0, factored ? -1 : undefined).map((space, depth) => ({
    space,
    operator: depth ? constrained(backend, space.constraints, matrixFreeOperator({ ...system, space })) : operator,
    smoother: smootherOf({ ...system, space }),
    vectors: range(4).map(() => backend.vector(space.layout.length)),
  }));
  const transfers = spaces.slice(1).map((space, depth) => transferBetween(backend, spaces[depth], space));
  const bottom = factored ? coarseSolve(backend, { ...onHost, space: coarsest }) : levels[levels.length - 1].smoother;
  const highest = await largestEigenvalues(backend, levels.slice(0, transfers.length));
  if (process.env.DEBUG) console.log(spaces.map(unknownsOf), highest);
  return transfers.reduceRight<Kernel>((below, { restrict, prolong }, depth) => {
    const level = levels[depth];
    const smooth = chebyshev(backend, level, SAFETY * highest[depth]);
    const [work] = level.vectors;
    backend.free(level.vectors[3]);
    const [coarseResidual, correction] = range(2).map(() => backend.vector(spaces[depth + 1].layout.length));
    return (residual, result) => {
      smooth(residual, result, true);
      level.operator(result, work);
      backend.combine(work, 1, residual, -1);
      restrict(work, coarseResidual);
      below(coarseResidual, correction);
      prolong(correction, work);
      backend.combine(result, 1, work, 1);
      smooth(residual, result, false);
    };
  }, bottom);
}
