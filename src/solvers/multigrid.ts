// A V-cycle over nested spline spaces. Every level is matrix-free, and is smoothed once before and once after by fast diagonalisation.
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

export interface Preconditioning {
  /** From a dual vector to a primal one. */
  apply: Kernel;
  /** Replaces quick estimates by thorough ones, for when the preconditioner turns out not to be definite. */
  harden?(): Promise<void>;
}

interface Level {
  space: Space;
  operator: Kernel;
  smoother: Kernel;
  /** Two work vectors. */
  vectors: Vector[];
}

const LANCZOS_STEPS = 6;
const THOROUGH_LANCZOS_STEPS = 30;
/** The smoother's step, times the largest eigenvalue. It must stay below 2, and Lanczos finds that eigenvalue a little low. */
const DAMPING = 1.45;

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
async function largestEigenvalues(backend: Backend, levels: readonly Level[], steps: number): Promise<number[]> {
  if (!levels.length) return [];
  const histories = levels.map(({ space, operator, smoother, vectors }) => {
    const more = range(2).map(() => backend.vector(space.layout.length));
    const method = conjugateGradients(backend, operator, smoother, [...vectors, ...more]);
    backend.write(method.residual, noise(space));
    const history = queueIterations(method, steps, { reduction: 1e-12, floor: 0 });
    for (const vector of more) backend.free(vector);
    return history;
  });
  return (await backend.read(...histories)).map((history) => largestRitzValue(snapshotsOf(history, steps)));
}

/** `onHost` is the same system on the CPU back end, and `operator` the constrained one of the finest level. */
export async function multigrid(
  system: System & { space: Space },
  onHost: System,
  operator: Kernel,
  smootherOf: (level: System) => Kernel,
): Promise<Preconditioning> {
  const { backend } = system;
  const spaces = [system.space, ...coarserSpaces(system.space)];
  const coarsest = spaces[spaces.length - 1];
  const factored = unknownsOf(coarsest) <= LARGEST_FACTORED;
  const levels = spaces.slice(0, factored ? -1 : undefined).map((space, depth) => ({
    space,
    operator: depth ? constrained(backend, space.constraints, matrixFreeOperator({ ...system, space })) : operator,
    smoother: smootherOf({ ...system, space }),
    vectors: range(2).map(() => backend.vector(space.layout.length)),
  }));
  const transfers = spaces.slice(1).map((space, depth) => transferBetween(backend, spaces[depth], space));
  const bottom = factored ? coarseSolve(backend, { ...onHost, space: coarsest }) : levels[levels.length - 1].smoother;
  const smoothed = levels.slice(0, transfers.length);
  // Levels differ little, so at first the finest, which would cost more than all others, borrows their largest value.
  const borrowing = smoothed.length > 2;
  let highest = await largestEigenvalues(backend, smoothed.slice(Number(borrowing)), LANCZOS_STEPS);
  if (borrowing) highest.unshift(largest(highest));
  const apply = transfers.reduceRight<Kernel>((below, { restrict, prolong }, depth) => {
    const {
      operator,
      smoother,
      vectors: [rest, change],
    } = levels[depth];
    const [coarseResidual, correction] = range(2).map(() => backend.vector(spaces[depth + 1].layout.length));
    return (residual, result) => {
      const step = DAMPING / highest[depth];
      smoother(residual, result);
      operator(result, rest);
      backend.combine(rest, 1, residual, -step);
      restrict(rest, coarseResidual);
      below(coarseResidual, correction);
      prolong(correction, change);
      backend.combine(result, 1, change, step);
      operator(result, rest);
      backend.combine(rest, 1, residual, -1);
      smoother(rest, change);
      backend.combine(result, step, change, 1);
    };
  }, bottom);
  const harden = async (): Promise<void> => {
    highest = await largestEigenvalues(backend, smoothed, THOROUGH_LANCZOS_STEPS);
  };
  return { apply, harden };
}
