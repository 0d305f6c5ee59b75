// The rows J of what is imposed weakly. They are weighted so that Jᵀ J is the penalty's stiffness, whatever the units.
import { cached, range, smallest } from '../base/lists.ts';
import { multiply } from '../formula/expression.ts';
import { cross, difference, dot, norm, type Point, scaled } from '../linalg/points.ts';
import { SparseBuilder, type SparseRows } from '../linalg/sparse.ts';
import type { Location } from '../model/locate.ts';
import { functionalsOf, valuesAt } from '../operators/functionals.ts';
import { sectionOf } from '../physics/forms.ts';
import { UNITS, valueComponents } from '../physics/physics.ts';
import type { Combination } from '../space/constraints.ts';
import { SMOOTH_COSINE } from '../space/directors.ts';
import { blockSlots, refinedCoordinate } from '../space/layout.ts';
import type { Space } from '../space/space.ts';
import { findSpan } from '../spline/basis.ts';
import { frameAt } from '../spline/evaluate.ts';
import { axisOf, endOf, sideIndices, stridesOf } from '../spline/patch.ts';
import { type Seam, type SeamPoint, seamsOf } from './seams.ts';
import type { Statement } from './statement.ts';

/** The penalty's stiffness over that of an element. Multipliers remove its error; where there are none, it must be large. */
const PENALTIES = {
  mortar: { value: 300, rotation: 1e3 },
  penalty: { value: 1e3, rotation: 1e3 },
  eigenvalues: { value: 1e4, rotation: 1e5 },
};

export function couplingOf({ problem }: Statement): keyof typeof PENALTIES {
  return problem.space?.coupling === 'penalty'
    ? 'penalty'
    : (problem.analysis?.type ?? 'static') === 'static'
      ? 'mortar'
      : 'eigenvalues';
}

function addInto(total: Combination, part: Combination, factor: number): void {
  for (const [slot, value] of part) total.set(slot, (total.get(slot) ?? 0) + factor * value);
}

function writeRow(rows: SparseBuilder, combination: Combination, factor: number): void {
  const negligible = 1e-15 * [...combination.values()].reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  rows.row(rows.rowCount);
  for (const [slot, value] of combination) if (Math.abs(value) > negligible) rows.entry(slot, factor * value);
}

/** The stiffnesses in stretching and in bending at a location. */
function stiffnessesOf({
  theory,
  material,
  space,
  parameters,
  coefficients,
}: Statement): (location: Location) => Float64Array {
  const modulus = multiply(
    material(coefficients.filter(({ unit }) => unit === UNITS.modulus)[0].name),
    sectionOf(theory, material),
  );
  return valuesAt(space.layout, parameters, [modulus, multiply(modulus, theory.shell?.gyration(material) ?? 0)]);
}

function addSeamRows(statement: Statement, space: Space, seams: readonly Seam[], rows: SparseBuilder): void {
  const { theory, point, model, parameters } = statement;
  const [field, values, coupling] = [point.field(theory.components), valueComponents(theory), couplingOf(statement)];
  const functionalsAt = functionalsOf(space.layout, parameters, [
    ...field.value.slice(0, values),
    ...(theory.shell?.rotation(field, point) ?? []),
  ]);
  const stiffnessesAt = stiffnessesOf(statement);
  const tangentsAt = ({ patch, parameters: at }: Location): number[][] => frameAt(model.patches[patch], at).tangents;
  const elementSize = (location: Location): number =>
    smallest(
      statement.space.layout.blocks[location.patch].bases.map((basis, d) => {
        const span = findSpan(basis, location.parameters[d]);
        return norm(tangentsAt(location)[d]) * (basis.knots[span + 1] - basis.knots[span]);
      }),
    );
  const normalAt = (location: Location): Point => {
    const [u, v] = tangentsAt(location);
    return scaled(cross(u, v), 1 / norm(cross(u, v)));
  };
  /** For each family of rows: the factors of the field's values and rotation that make its quantity, or null. */
  const familiesAt = ({ kind }: Seam, { own, other, tangent }: SeamPoint): (number[] | null)[] => {
    const ofValues = range(kind === 'joint' ? values : 0).map((c) => range(values).map((k) => Number(k === c)));
    if (!theory.shell) return ofValues;
    // Across a kink, what twists one sheet only drills the other.
    const twists = theory.components > 3 && other && Math.abs(dot(normalAt(own), normalAt(other))) >= SMOOTH_COSINE;
    return [...ofValues, [0, 0, 0, ...tangent], twists ? [0, 0, 0, ...cross(tangent, normalAt(own))] : null];
  };
  for (const seam of seams) {
    const sums = new Map<string, { combination: Combination; measure: number; stiffness: number }>();
    seam.points.forEach((seamPoint) => {
      const { own, other, weight, multipliers } = seamPoint;
      const ends = other ? [own, other] : [own];
      const [functionals, size] = [ends.map(functionalsAt), smallest(ends.map(elementSize))];
      const [stretching, bending] = [0, 1].map((k) => smallest(ends.map((end) => stiffnessesAt(end)[k])) / size);
      familiesAt(seam, seamPoint).forEach((factors, family) => {
        if (!factors) return;
        const jump = functionals[0](factors);
        if (other) addInto(jump, functionals[1](factors), -1);
        const stiffness =
          factors.length > values ? PENALTIES[coupling].rotation * bending : PENALTIES[coupling].value * stretching;
        for (const [index, value] of multipliers) {
          const sum = cached(sums, `${family} ${index}`, () => ({ combination: new Map(), measure: 0, stiffness: 0 }));
          addInto(sum.combination, jump, weight * value);
          sum.measure += weight * Math.abs(value);
          sum.stiffness += weight * Math.abs(value) * stiffness;
        }
      });
    });
    for (const { combination, measure, stiffness } of sums.values())
      if (measure > 0) writeRow(rows, combination, Math.sqrt(stiffness) / measure);
  }
}

/** At a smooth pole the next ring of control points lies in a plane with it, and must stay in one. */
function addPoleRows(statement: Statement, { model, layout }: Space, rows: SparseBuilder): void {
  const stiffnessesAt = stiffnessesOf(statement);
  for (const { patch, side } of model.poles) {
    const block = layout.blocks[patch];
    const [slots, net] = [blockSlots(block), range(4).map((k) => refinedCoordinate(block.geometry, k, block.bases))];
    const tips = sideIndices(block.sizes, side);
    const ring = Array.from(tips, (i) => i + (endOf(side) ? -1 : 1) * stridesOf(block.sizes)[axisOf(side)]);
    const positionOf = (i: number): number[] => range(3).map((k) => net[k][i] / net[3][i]);
    const spokes = ring.map((i) => difference(positionOf(i), positionOf(tips[0])));
    const across = spokes.reduce(
      (best, spoke, j) => (norm(cross(spokes[0], spoke)) > norm(cross(spokes[0], spokes[best])) ? j : best),
      0,
    );
    const area = cross(spokes[0], spokes[across]);
    const normal = scaled(area, 1 / norm(area));
    if (!spokes.every((spoke) => Math.abs(dot(spoke, normal)) < 1e-4 * norm(spoke))) continue;
    const stiffness = PENALTIES[couplingOf(statement)].rotation * stiffnessesAt({ patch, parameters: [0.5, 0.5] })[1];
    spokes.forEach((spoke, j) => {
      if (j === 0 || j === across) return;
      const [a, b] = [cross(spoke, spokes[across]), cross(spokes[0], spoke)].map(
        (part) => dot(part, area) / dot(area, area),
      );
      const combination: Combination = new Map();
      for (const [i, share] of [
        [ring[j], 1],
        [ring[0], -a],
        [ring[across], -b],
        [tips[0], a + b - 1],
      ]) {
        addInto(
          combination,
          new Map(normal.map((entry, c) => [c * layout.nodes + slots[i], entry / net[3][i]])),
          share,
        );
      }
      writeRow(rows, combination, Math.sqrt(stiffness / spokes.length) / norm(spoke));
    });
  }
}

const known = new WeakMap<Statement, { seams: Seam[]; byLayout: Map<unknown, SparseRows> }>();

/** On the statement's own space or a coarser one, with the multipliers of its own. Null if nothing is imposed weakly. */
export function jumpsOf(statement: Statement, space = statement.space): SparseRows | null {
  const { seams, byLayout } = cached(known, statement, () => ({ seams: seamsOf(statement), byLayout: new Map() }));
  const jumps = cached(byLayout, space.layout, () => {
    const rows = new SparseBuilder();
    if (seams.length) addSeamRows(statement, space, seams, rows);
    if (statement.theory.shell?.order === 2 && space.model.poles.length) addPoleRows(statement, space, rows);
    return rows.finish();
  });
  return jumps.targets.length ? jumps : null;
}
