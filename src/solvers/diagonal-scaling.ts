import type { Kernel, Vector } from '../backend/backend.ts';
import { SparseBuilder, transposeRows } from '../linalg/sparse.ts';
import { constraintKernels } from '../operators/constrained.ts';
import { diagonalKernel } from '../operators/matrix-free.ts';
import type { System } from '../operators/scene.ts';
import { blockSlots } from '../space/layout.ts';

/** √(numerators / d), where d is the joined operator's diagonal at each slot's master. */
export function scaledByDiagonal(system: System, numerators: Float64Array): Vector {
  const { backend, space } = system;
  const { layout, links } = space.constraints;
  const rowsWith = (entryFor: (factor: number) => number): SparseBuilder => {
    const rows = new SparseBuilder();
    for (let start = 0; start < layout.length; start += layout.nodes) {
      for (const [slot, { master, factor }] of links) {
        rows.row(start + slot);
        rows.entry(start + master, entryFor(factor));
      }
    }
    return rows;
  };
  const [diagonal, scales] = [backend.vector(layout.length), backend.vector(numerators)];
  diagonalKernel(system)(diagonal);
  backend.sparse(transposeRows(rowsWith((factor) => factor ** 2).finish()), true)(diagonal, diagonal);
  backend.sparse(rowsWith(() => 1).finish())(diagonal, diagonal);
  backend.rootOfRatio(scales, diagonal);
  backend.free(diagonal);
  return scales;
}

export function jacobi(system: System): Kernel {
  const { backend, space } = system;
  const { layout, constraints } = space;
  const ones = new Float64Array(layout.length);
  for (const block of layout.blocks) {
    for (const first of blockSlots(block))
      for (let slot = first; slot < layout.length; slot += layout.nodes) ones[slot] = 1;
  }
  const inverse = scaledByDiagonal(system, ones);
  const { spread } = constraintKernels(backend, constraints);
  return (residual, result) => {
    backend.combine(result, 1, residual, 0);
    backend.multiply(result, inverse);
    backend.multiply(result, inverse);
    spread(result);
  };
}
