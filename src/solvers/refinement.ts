// Reaches tolerances beyond f32: residuals are formed on the host in f64, and the device solves for corrections.
import type { Kernel } from '../backend/backend.ts';
import { largest } from '../base/lists.ts';
import { addRange, dotRange } from '../linalg/dense.ts';
import { iterate, type Observer, type Outcome } from './iteration.ts';
import type { KrylovMethod } from './krylov.ts';

/** What f32 can be trusted to gain in one round. */
const GAIN_PER_ROUND = 1e-4;
/** While multipliers still change, more would be wasted. */
const GAIN_PER_UPDATE = 1e-2;
/** Updates end when they stall below this residual: it lies in nearly redundant constraints, which the penalty holds well enough. */
const STALLED_RESIDUAL = 1e-4;
const MOST_ROUNDS = 200;

export interface Refinement {
  method: KrylovMethod;
  /** The constrained operator on the CPU back end. */
  exactOperator: Kernel;
  /** Makes copies agree with their masters in f64. */
  spread(field: Float64Array): void;
  /** Both are updated in place. */
  solution: Float64Array;
  residual: Float64Array;
  tolerance: number;
  /** What the tolerance is a share of; the first residual met, if left out. */
  reference?: number;
  most: number;
  observe?: Observer;
  /** Updates multipliers after each round, and the residual with them. */
  updateMultipliers?(): void;
}

/** Each correction is made conjugate to the earlier ones, so a rough operator on the device slows this but cannot derail it. */
export async function refine(task: Refinement): Promise<Outcome> {
  const { method, solution, residual, tolerance } = task;
  const { backend } = method;
  const n = solution.length;
  const earlier: { direction: Float64Array; image: Float64Array; energy: number }[] = [];
  let [iterations, reference] = [0, task.reference];
  let [{ updateMultipliers }, before] = [task, Infinity];
  for (let round = 0; ; round++) {
    const size = largest(residual.map(Math.abs)) || 1;
    backend.write(
      method.residual,
      residual.map((value) => value / size),
    );
    const target = (tolerance * (reference ?? 0)) / size;
    let first = 0;
    const observe: Observer = (iteration, value) => {
      if (iteration === 0) first = value * size;
      if (iteration > 0 || reference === undefined) task.observe?.(iterations + iteration, value * size);
    };
    const reduction = Math.max(
      updateMultipliers ? GAIN_PER_UPDATE : GAIN_PER_ROUND,
      reference === undefined ? tolerance : 0,
    );
    const inner = await iterate(method, { reduction, floor: target }, task.most - iterations, observe, 1);
    reference ??= first;
    iterations += inner.iterations;
    const converged = inner.converged && inner.iterations === 0;
    if (converged || !inner.converged || round === MOST_ROUNDS) {
      return {
        iterations,
        firstResidual: reference,
        residual: inner.converged ? first : inner.residual * size,
        converged,
      };
    }
    const [direction] = await backend.read(method.solution);
    const image = new Float64Array(n);
    task.spread(direction);
    task.exactOperator(direction, image);
    for (const other of earlier) {
      const share = dotRange(other.direction, 0, image, 0, n) / other.energy;
      addRange(direction, 0, -share, other.direction, 0, n);
      addRange(image, 0, -share, other.image, 0, n);
    }
    const energy = dotRange(direction, 0, image, 0, n);
    const length = dotRange(direction, 0, residual, 0, n) / energy;
    addRange(solution, 0, length, direction, 0, n);
    addRange(residual, 0, -length, image, 0, n);
    if (first > 0.7 * before && first < STALLED_RESIDUAL * reference) updateMultipliers = undefined;
    before = first;
    if (updateMultipliers) updateMultipliers();
    else if (earlier.push({ direction, image, energy }) > 5) earlier.shift();
  }
}
