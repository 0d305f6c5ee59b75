import { range } from '../base/lists.ts';
import { multiply, subtract } from '../formula/expression.ts';
import { functionalsOf } from '../operators/functionals.ts';
import { sectionOf } from '../physics/forms.ts';
import { UNITS } from '../physics/physics.ts';
import { sideNormal } from '../physics/point.ts';
import { fieldAt } from '../space/constraints.ts';
import { evaluateAt } from '../spline/evaluate.ts';
import { axisOf, endOf } from '../spline/patch.ts';
import { survey } from './givens.ts';
import { forceUnit, sizeOf } from './scales.ts';
import { pointsOnSide } from './seams.ts';
import { SideIntegrals } from './side-integrals.ts';
import { materialAt, type Statement } from './statement.ts';

function addSideLoads(statement: Statement, result: Float64Array): void {
  const {
    model,
    theory,
    scales,
    space,
    conditions: { tractions, pressures },
  } = statement;
  const sides = new SideIntegrals(statement, [...tractions, ...pressures], theory.components);
  const { point, parameters, trace } = sides;
  const factor = 1 / sizeOf(scales, theory.shell ? UNITS.resultant : UNITS.stress);
  const section = theory.shell ? 1 : sectionOf(theory, materialAt(statement, point, parameters));
  const outward = parameters.add(
    ({ patch, side = 0 }) => model.handedness[patch] * (endOf(side) ? 1 : -1) * (axisOf(side) === 1 ? -1 : 1),
  );
  const pressure = sides.sumOf(pressures, factor);
  const load = range(theory.components).map((c) => {
    const traction = multiply(
      point.measure,
      sides.sumOf(
        tractions.filter(({ component }) => component === c),
        factor,
      ),
    );
    const push = pressures.length ? multiply(pressure, outward, sideNormal(point)[c]) : 0;
    return multiply(subtract(traction, push), section, point.inverseWeight);
  });
  const integrals = sides.integrate(load);
  for (const c of range(theory.components)) {
    for (const [here, there] of trace.slots)
      result[c * space.layout.nodes + there] += integrals[c * trace.layout.nodes + here];
  }
}

function addMoments(
  { model, theory, point, scales, space, parameters, conditions }: Statement,
  result: Float64Array,
): void {
  const functionalsAt = functionalsOf(
    space.layout,
    parameters,
    theory.shell?.rotation(point.field(theory.components), point) ?? [],
  );
  for (const { sides, given, component } of conditions.moments) {
    for (const { own, weight } of sides.flatMap((side) => pointsOnSide(space, side))) {
      const moment =
        survey(model, given, [evaluateAt(model.patches[own.patch], own.parameters, 0)]).low /
        sizeOf(scales, UNITS.moment);
      for (const [slot, share] of functionalsAt(own)(range(3).map((c) => Number(c === component))))
        result[slot] += weight * moment * share;
    }
  }
}

/** The loads on sides and at points, on all slots; null if there are none. */
export function boundaryLoads(statement: Statement): Float64Array | null {
  const {
    model,
    scales,
    space,
    conditions: { tractions, pressures, forces, moments },
  } = statement;
  if (!(tractions.length + pressures.length + forces.length + moments.length)) return null;
  const result = new Float64Array(space.layout.length);
  if (tractions.length + pressures.length) addSideLoads(statement, result);
  if (moments.length) addMoments(statement, result);
  const unit = sizeOf(scales, forceUnit(model.dimension));
  for (const { location, component, value } of forces) {
    for (const [slot, share] of fieldAt(space.layout, location, component)) result[slot] += (share * value) / unit;
  }
  return result;
}
