// A statement's operators and solver on one back end.
import type { Backend, Kernel, Vector } from '../backend/backend.ts';
import { range } from '../base/lists.ts';
import { bandOperator } from '../operators/band-matrix.ts';
import { constrained } from '../operators/constrained.ts';
import { assembleElements } from '../operators/element-assembly.ts';
import { loadKernel, matrixFreeOperator } from '../operators/matrix-free.ts';
import { formRows } from '../operators/row-formation.ts';
import { createScene, type System } from '../operators/scene.ts';
import { biCgStab, conjugateGradients, type KrylovMethod } from '../solvers/krylov.ts';
import type { Preconditioning } from '../solvers/multigrid.ts';
import { createPreconditioner, type PreconditionerName } from '../solvers/preconditioner.ts';
import { QUADRATURES, type Space, withQuadrature } from '../space/space.ts';
import { quadratureOf, type Statement } from './statement.ts';

export function systemOf(
  { model, parameters, space, stiffness }: Statement,
  backend: Backend,
): System & { space: Space } {
  return { backend, scene: createScene(backend, model.patches, parameters), space, form: stiffness };
}

export function assembledOperator(statement: Statement, system: System): Kernel {
  const { backend } = system;
  const assembly = quadratureOf(statement.problem) === 'gauss' ? backend.assembly?.bind(backend) : undefined;
  return bandOperator(system, assembly ? assembleElements(system, assembly) : formRows(system));
}

/** Sets a vector to all loads, on all slots. */
export function loadsKernel(
  { bodyLoad }: Statement,
  { backend, scene, space }: System,
): (result: Vector, onBoundary: Vector | null) => void {
  const body = bodyLoad && loadKernel(backend, scene, space, bodyLoad);
  return (result, onBoundary) => {
    body?.(result);
    if (onBoundary) backend.combine(result, 1, onBoundary, body ? 1 : 0);
  };
}

export interface Solver {
  method: KrylovMethod;
  preconditioner: PreconditionerName;
  precondition: Kernel;
  harden: Preconditioning['harden'];
}

/** `matrixFree` is the system's own operator on all slots, and `onHost` the system on the CPU back end. */
export async function createSolver(
  statement: Statement,
  system: System & { space: Space },
  matrixFree: Kernel,
  onHost: System,
): Promise<Solver> {
  const { backend, space } = system;
  const { preconditioner = 'auto', operator = 'matrix-free' } = statement.problem.solver ?? {};
  const quadrature = quadratureOf(statement.problem);
  const held = (kernel: Kernel): Kernel => constrained(backend, space.constraints, kernel);
  // The preconditioner always takes the cheapest symmetric rule.
  const cheap = quadrature === 'reduced' ? system : { ...system, space: withQuadrature(space, QUADRATURES.reduced) };
  const { name, apply, harden } = await createPreconditioner({
    name: preconditioner,
    system: cheap,
    onHost,
    operator: () => held(cheap === system ? matrixFree : matrixFreeOperator(cheap)),
    drifts: statement.point.weightSlopes,
  });
  const stiffness = held(operator === 'assembled' ? assembledOperator(statement, system) : matrixFree);
  const { length } = space.layout;
  const method =
    quadrature === 'weighted'
      ? biCgStab(backend, stiffness, apply, length)
      : conjugateGradients(
          backend,
          stiffness,
          apply,
          range(4).map(() => backend.vector(length)),
        );
  return { method, preconditioner: name, precondition: apply, harden };
}
