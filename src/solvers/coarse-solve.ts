import type { Backend, Kernel } from '../backend/backend.ts';
import { SolverError } from '../base/errors.ts';
import { roundUp } from '../base/lists.ts';
import { inverseFactorTransposed } from '../linalg/inverse-factor.ts';
import { transposeRows } from '../linalg/sparse.ts';
import { constraintKernels } from '../operators/constrained.ts';
import { freeSlots, hostMatrix } from '../operators/host-matrix.ts';
import type { System } from '../operators/scene.ts';

/** Factors a system on the host in f64, and applies its inverse on `backend` with no read-back. */
export function coarseSolve(backend: Backend, onHost: System): Kernel {
  const { constraints } = onHost.space;
  const slots = freeSlots(constraints);
  const factor = inverseFactorTransposed(hostMatrix(onHost, slots));
  if (!factor) throw new SolverError('the stiffness matrix is singular, or too ill-conditioned to factor');
  const toSlots = { ...factor, targets: factor.targets.map((unknown) => slots[unknown]) };
  const [down, up] = [transposeRows(toSlots), toSlots].map((rows) => backend.sparse(rows));
  const middle = backend.vector(roundUp(slots.length, 4));
  const { spread } = constraintKernels(backend, constraints);
  return (residual, result) => {
    down(residual, middle);
    up(middle, result);
    spread(result);
  };
}
