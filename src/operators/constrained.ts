import type { Backend, Kernel, Vector } from '../backend/backend.ts';
import { cached } from '../base/lists.ts';
import type { Constraints } from '../space/constraints.ts';

/** `Constraints.spread` and `Constraints.collect` on a back end's vectors. */
export interface ConstraintKernels {
  spread(field: Vector): void;
  collect(forces: Vector): void;
}

const known = new WeakMap<Backend, WeakMap<Constraints, ConstraintKernels>>();

export function constraintKernels(backend: Backend, constraints: Constraints): ConstraintKernels {
  return cached(
    cached(known, backend, () => new WeakMap<Constraints, ConstraintKernels>()),
    constraints,
    () => {
      const spreading = backend.sparse(constraints.spreading);
      const collecting = backend.sparse(constraints.collecting, true);
      const clearing = backend.sparse(constraints.clearing);
      return {
        spread: (field) => spreading(field, field),
        collect(forces) {
          collecting(forces, forces);
          clearing(forces, forces);
        },
      };
    },
  );
}

/** Turns an operator on all slots into one from primal to dual vectors. */
export function constrained(backend: Backend, constraints: Constraints, operator: Kernel): Kernel {
  const { collect } = constraintKernels(backend, constraints);
  return (field, forces) => {
    operator(field, forces);
    collect(forces);
  };
}
