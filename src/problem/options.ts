// Options that are each valid, and do not go together.
import { InputError, type KeyPath } from '../base/errors.ts';
import type { KnotLine } from '../model/knot-lines.ts';
import type { Model } from '../model/model.ts';
import type { Theory } from '../physics/physics.ts';
import type { Problem } from './schema.ts';

export function checkOptions(
  { space, solver, analysis, exact }: Problem,
  model: Model,
  theory: Theory,
  lines: readonly KnotLine[],
): void {
  const hasEigenvalues = analysis !== undefined && analysis.type !== 'static';
  const isBlocked = Boolean(theory.shell) || model.stretches.length > 0;
  const faults: [boolean, KeyPath, string][] = [
    [
      theory.shell?.order === 2 && lines.some(({ degree }) => degree < 2),
      ['space', 'degree'],
      'this shell has second derivatives, and needs degree 2 or more',
    ],
    [
      isBlocked && solver?.preconditioner === 'fast-diagonalisation',
      ['solver', 'preconditioner'],
      'shells, and patches that do not match, take "multigrid" or "jacobi"',
    ],
    [
      (isBlocked || hasEigenvalues) && space?.quadrature === 'weighted',
      ['space', 'quadrature'],
      'weighted quadrature is for static heat and elasticity on matching patches',
    ],
    [
      (Boolean(theory.shell) || hasEigenvalues) && solver?.operator === 'assembled',
      ['solver', 'operator'],
      'an assembled operator is for static heat and elasticity',
    ],
    [analysis?.type === 'buckling' && theory.field === 'scalar', ['analysis', 'type'], 'only solids and shells buckle'],
    [analysis?.type === 'modes' && exact !== undefined, ['exact'], 'has no meaning for modes'],
  ];
  for (const [applies, path, reason] of faults) if (applies) throw new InputError(reason, { path });
}
