// The preconditioner of shells and of weakly joined patches, whose components and penalties do not separate.
// It smooths with each control point's block, exactly across penalties, and factors as fine a level as it should.
import type { Kernel } from '../backend/backend.ts';
import { largest } from '../base/lists.ts';
import { extentsOf } from '../model/jacobian.ts';
import { constrained } from '../operators/constrained.ts';
import { valuesAt } from '../operators/functionals.ts';
import { bandSource } from '../operators/host-matrix.ts';
import type { System } from '../operators/scene.ts';
import { factoredSolve, factoringCost } from '../solvers/coarse-solve.ts';
import { halvedSpaces } from '../solvers/hierarchy.ts';
import { multigrid, type Preconditioning } from '../solvers/multigrid.ts';
import { nodeBlocks } from '../solvers/node-blocks.ts';
import { QUADRATURES, type Space, withQuadrature } from '../space/space.ts';
import { jumpsOf } from './jumps.ts';
import { cureOf, standInSystems } from './shell-forms.ts';
import type { Statement } from './statement.ts';
import { stiffnessOperator } from './stiffness.ts';

/** Multiplications that a factorisation may take: gladly, or where a coarser level would lock. */
const FACTORING = { cheap: 4e8, tolerable: 2e10 };
/** A level locks where span² / thickness, or with shear span / thickness, is above this, in model lengths. */
const LOCKING = { membrane: 8, shear: 12 };
const SMOOTHING = { steps: 2, share: 0.1 };

function locks(statement: Statement, { model, lines }: Space): boolean {
  const { theory, material, space, parameters } = statement;
  if (!theory.shell) return false;
  const gyrationAt = valuesAt(space.layout, parameters, [theory.shell.gyration(material)]);
  return model.patches.some((shape, patch) => {
    const thickness = Math.sqrt(12 * gyrationAt({ patch, parameters: [0.5, 0.5] })[0]);
    const span = largest(
      extentsOf(shape).map((extent, d) => extent / (lines[model.lineUses[patch][d].line].breaks.length + 1)),
    );
    return span ** 2 > LOCKING.membrane * thickness || (theory.components > 3 && span > LOCKING.shear * thickness);
  });
}

function blockSolve(statement: Statement, { backend }: System, onHost: System, space: Space): Kernel {
  return factoredSolve(backend, space.constraints, nodeBlocks(onHost, space), jumpsOf(statement, space));
}

export function blockJacobi(statement: Statement, system: System, onHost: System): Preconditioning {
  return { apply: blockSolve(statement, system, onHost, statement.space) };
}

/** `operator` is the statement's constrained stiffness. */
export function blockMultigrid(
  statement: Statement,
  system: System,
  onHost: System,
  operator: Kernel,
): Promise<Preconditioning> {
  const { backend } = system;
  const costOf = ({ layout }: Space): number => factoringCost(layout);
  const spaces = halvedSpaces(
    statement.space,
    (space, coarser) => costOf(space) > (locks(statement, coarser) ? FACTORING.tolerable : FACTORING.cheap),
  );
  const coarsest = spaces[spaces.length - 1];
  const systems = statement.theory.shell
    ? standInSystems(statement, onHost, coarsest, spaces.length > 1 ? 'none' : cureOf(statement))
    : [{ ...onHost, space: withQuadrature(coarsest, QUADRATURES.gauss) }];
  return multigrid(backend, spaces, {
    ...SMOOTHING,
    operatorOn: (space) =>
      space === statement.space
        ? operator
        : constrained(backend, space.constraints, stiffnessOperator(statement, { ...system, space })),
    smootherOn: (space) => blockSolve(statement, system, onHost, space),
    bottom:
      costOf(coarsest) <= FACTORING.tolerable
        ? factoredSolve(backend, coarsest.constraints, bandSource(systems), jumpsOf(statement, coarsest))
        : undefined,
  });
}
