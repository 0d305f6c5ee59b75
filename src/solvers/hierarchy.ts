// The nested spaces of multigrid, and the transfers between them.
import type { Backend, Kernel } from '../backend/backend.ts';
import { cached, sum } from '../base/lists.ts';
import type { Band } from '../linalg/band.ts';
import { transposeBand } from '../linalg/band.ts';
import type { KnotLine } from '../model/knot-lines.ts';
import { arraysOf, kronecker } from '../operators/chain.ts';
import { constraintKernels } from '../operators/constrained.ts';
import type { Axis } from '../space/axis.ts';
import { belowGeometry, lineSize, withFewerSpans } from '../space/lines.ts';
import { createSpace, gaussQuadrature, QUADRATURES, type Quadrature, type Space, unknownsOf } from '../space/space.ts';
import { isRational } from '../spline/patch.ts';
import { refinementMatrix } from '../spline/refine.ts';

/** Coarsening goes on while a space has more unknowns than this: by spans, by degree, and past the geometry's own knots. */
const WORTH_COARSENING = { spans: Number(process.env.COARSE ?? 400), degree: 1000, geometry: 3000 };
/** A coarsest space with more unknowns than this is only smoothed. */
export const LARGEST_FACTORED = 8000;

const ignoringKinks: Quadrature = (basis) => gaussQuadrature(1)(basis, []);

/** The spaces below `finest`, finest first. */
export function coarserSpaces(finest: Space): Space[] {
  const { model, constraints } = finest;
  const sizeOf = (lines: readonly KnotLine[]): number => sum(lines.map(lineSize));
  const spaces = [finest];
  const coarsen = (most: number, quadrature: Quadrature, next: (line: KnotLine, own: KnotLine) => KnotLine): void => {
    for (let space = spaces[spaces.length - 1]; unknownsOf(space) > most; ) {
      const lines = space.lines.map((line, i) => next(line, model.lines[i]));
      if (sizeOf(lines) >= sizeOf(space.lines)) return;
      space = createSpace(model, lines, constraints.supports, quadrature);
      spaces.push(space);
    }
  };
  coarsen(WORTH_COARSENING.spans, QUADRATURES.reduced, (line, own) => withFewerSpans(line, own, Number(process.env.FACTOR ?? 2)));
  coarsen(WORTH_COARSENING.degree, QUADRATURES.gauss, (_, own) => own);
  // Weights cannot be written in a lower degree.
  const rational = model.patches.some(isRational);
  coarsen(WORTH_COARSENING.geometry, ignoringKinks, (line) => (rational && !line.breaks.length ? line : belowGeometry(line)));
  return spaces.slice(1);
}

export interface Transfer {
  /** From dual vectors on the fine space to those on the coarse one. */
  restrict: Kernel;
  /** Its transpose, on primal vectors. */
  prolong: Kernel;
}

export function transferBetween(backend: Backend, fine: Space, coarse: Space): Transfer {
  const known = new Map<Axis, Map<Axis, Band[]>>();
  const matrices = (part: number, d: number): Band[] => {
    const [from, to] = [coarse, fine].map(({ axes }) => axes[part % axes.length][d]);
    return cached(
      cached(known, from, () => new Map<Axis, Band[]>()),
      to,
      () => {
        const matrix = refinementMatrix(from.basis, to.basis);
        return [matrix, transposeBand(matrix)];
      },
    );
  };
  const [many, few] = [fine, coarse].map(({ layout }) => arraysOf(layout));
  const up = kronecker(backend, few, many, (part, d) => matrices(part, d)[0]);
  const down = kronecker(backend, many, few, (part, d) => matrices(part, d)[1]);
  const [{ spread }, { collect }] = [fine, coarse].map(({ constraints }) => constraintKernels(backend, constraints));
  return {
    restrict(forces, result) {
      down(forces, result);
      collect(result);
    },
    prolong(field, result) {
      up(field, result);
      spread(result);
    },
  };
}
