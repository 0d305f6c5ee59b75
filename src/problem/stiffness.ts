// A statement's stiffness as an operator on all slots: the patches' own, and the penalty of what is imposed weakly.
import type { Backend, Kernel } from '../backend/backend.ts';
import { cached, roundUp } from '../base/lists.ts';
import { transposeRows } from '../linalg/sparse.ts';
import { matrixFreeOperator } from '../operators/matrix-free.ts';
import type { System } from '../operators/scene.ts';
import { storedOperator } from '../operators/stored.ts';
import type { Space } from '../space/space.ts';
import { jumpsOf } from './jumps.ts';
import { cureOf, shellForm } from './shell-forms.ts';
import type { Statement } from './statement.ts';

const shellOperators = new WeakMap<Statement, (backend: Backend) => Kernel>();

/** Coarser spaces go without a cure: what is soft there would be stiff on the finest, and corrections would overshoot. */
function ownStiffness(statement: Statement, system: System & { space: Space }): Kernel {
  if (!statement.theory.shell) return matrixFreeOperator(system);
  if (system.space.layout !== statement.space.layout)
    return storedOperator(shellForm(statement, system.space, 'none'))(system.backend);
  return cached(shellOperators, statement, () =>
    storedOperator(shellForm(statement, statement.space, cureOf(statement))),
  )(system.backend);
}

export function stiffnessOperator(
  statement: Statement,
  system: System & { space: Space },
  own = ownStiffness(statement, system),
): Kernel {
  const { backend } = system;
  const jumps = jumpsOf(statement, system.space);
  if (!jumps) return own;
  const [measure, push, gaps] = [
    backend.sparse(jumps),
    backend.sparse(transposeRows(jumps), true),
    backend.vector(roundUp(jumps.targets.length, 4)),
  ];
  return (field, forces) => {
    own(field, forces);
    measure(field, gaps);
    push(gaps, forces);
  };
}
