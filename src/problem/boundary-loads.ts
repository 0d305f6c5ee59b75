import { range } from '../base/lists.ts';
import { multiply, subtract } from '../formula/expression.ts';
import { sectionOf } from '../physics/forms.ts';
import { UNITS } from '../physics/physics.ts';
import { sideNormal } from '../physics/point.ts';
import { fieldAt } from '../space/constraints.ts';
import { axisOf, endOf } from '../spline/patch.ts';
import { forceUnit, sizeOf } from './scales.ts';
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
  const factor = 1 / sizeOf(scales, UNITS.stress);
  const section = sectionOf(theory, materialAt(statement, point, parameters));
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

/** The loads on sides and at points, on all slots; null if there are none. */
export function boundaryLoads(statement: Statement): Float64Array | null {
  const {
    model,
    scales,
    space,
    conditions: { tractions, pressures, forces },
  } = statement;
  if (!(tractions.length + pressures.length + forces.length)) return null;
  const result = new Float64Array(space.layout.length);
  if (tractions.length + pressures.length) addSideLoads(statement, result);
  const unit = sizeOf(scales, forceUnit(model.dimension));
  for (const { location, component, value } of forces) {
    for (const [slot, share] of fieldAt(space.layout, location, component)) result[slot] += (share * value) / unit;
  }
  return result;
}
