// A statement's stiffness as an operator on all slots: the patches' own, and the penalty of what is imposed weakly.
import type { Backend, Kernel } from '../backend/backend.ts';
import { cached, roundUp } from '../base/lists.ts';
import { transposeRows } from '../linalg/sparse.ts';
import { matrixFreeOperator } from '../operators/matrix-free.ts';
import type { System } from '../operators/scene.ts';
import type { Space } from '../space/space.ts';
import { jumpsOf } from './jumps.ts';
import { cureOf, fittedOperator, unfittedSystem } from './shell-forms.ts';
import type { Statement } from './statement.ts';

const fittedOperators = new WeakMap<Statement, (backend: Backend) => Kernel>();

export function uncuredStiffness(statement: Statement, system: System & { space: Space }): Kernel {
  return matrixFreeOperator(statement.theory.shell ? unfittedSystem(statement, system, system.space, 'none') : system);
}

function ownStiffness(statement: Statement, system: System & { space: Space }): Kernel {
  const cure = cureOf(statement);
  if (cure === 'none') return uncuredStiffness(statement, system);
  const unfitted = matrixFreeOperator(unfittedSystem(statement, system, system.space, cure));
  const addFitted = cached(fittedOperators, statement, () => fittedOperator(statement))(system.backend);
  return (field, forces) => {
    unfitted(field, forces);
    addFitted(field, forces);
  };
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
