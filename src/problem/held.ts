import { InputError } from '../base/errors.ts';
import { range } from '../base/lists.ts';
import { symmetricEigenpairs } from '../linalg/eigen.ts';
import type { Point } from '../linalg/points.ts';
import { bodiesOf, type Model } from '../model/model.ts';
import type { Theory } from '../physics/physics.ts';
import type { Supports } from '../space/constraints.ts';
import { positionAt } from '../spline/evaluate.ts';
import { controlPoints, sideOf } from '../spline/patch.ts';

/** The name of a rigid mode that is zero wherever it is held, if there is one. */
function looseMode(
  theory: Theory,
  held: readonly { position: Point; component: number }[],
  tolerance: number,
): string | undefined {
  const names = theory.rigidModes([0, 0, 0]).map(({ name }) => name);
  const n = names.length;
  const gram = new Float64Array(n * n);
  for (const { position, component } of held) {
    const values = theory.rigidModes(position).map(({ value }) => value[component]);
    for (const i of range(n)) for (const j of range(n)) gram[i * n + j] += (values[i] * values[j]) / held.length;
  }
  const negligible = Math.max(tolerance, 1e-7) ** 2;
  const plain = names.find((_, i) => gram[i * n + i] <= negligible);
  if (plain) return plain;
  const { values, vectors } = symmetricEigenpairs(gram, n);
  const k = values.findIndex((value) => value <= negligible);
  if (k < 0) return undefined;
  // Every constant mode is held, so this is a turn about some other point.
  const shares = names.map((_, i) => (i < theory.components ? 0 : Math.abs(vectors[k * n + i])));
  return names[shares.indexOf(Math.max(...shares))];
}

/** A rigid mode is affine, so it vanishes on a side just if it does at the side's control points. */
export function checkHeld(model: Model, theory: Theory, { sides, points }: Supports): void {
  const bodies = bodiesOf(model);
  const held = model.patches.map((): { position: Point; component: number }[] => []);
  sides.forEach((list, component) => {
    for (const { patch, side } of list) {
      for (const position of controlPoints(sideOf(model.patches[patch], side)))
        held[patch].push({ position, component });
    }
  });
  for (const {
    location: { patch, parameters },
    component,
  } of points) {
    held[patch].push({ position: positionAt(model.patches[patch], parameters), component });
  }
  for (const body of bodies) {
    const mode = looseMode(
      theory,
      body.flatMap((patch) => held[patch]),
      model.tolerance,
    );
    if (!mode) continue;
    const subject =
      bodies.length > 1
        ? `the body that has patch ${body[0]}, one of ${bodies.length} that are not joined,`
        : 'the model';
    const remedy = theory.field === 'scalar' ? 'prescribe a value somewhere' : 'add a support';
    throw new InputError(`${subject} is not held: it is free to ${mode}; ${remedy}`, { path: ['boundary'] });
  }
}
