// Fast diagonalisation (Sangalli and Tani 2016) of each component on each patch, scaled to the operator's own diagonal
// (Montardini, Sangalli and Tani 2018). Across patches it is an additive Schwarz method.
import type { Kernel } from '../backend/backend.ts';
import { cached, range, roundUp, smallest } from '../base/lists.ts';
import { addRange } from '../linalg/dense.ts';
import { type Side, sideKey } from '../model/geometry.ts';
import { arraysOf, kronecker } from '../operators/chain.ts';
import { constraintKernels } from '../operators/constrained.ts';
import type { System } from '../operators/scene.ts';
import type { Axis } from '../space/axis.ts';
import type { Constraints } from '../space/constraints.ts';
import { paddedLength } from '../space/layout.ts';
import { type AxisModes, axisModes, type End, standardised } from './axis-modes.ts';
import { scaledByDiagonal } from './diagonal-scaling.ts';
import type { SeparableFit } from './separable-fit.ts';

export interface Diagonalisation {
  profiles: SeparableFit['profiles'];
  joined: readonly Side[];
  /** The most functions of an axis that are diagonalised together. */
  tile: number;
  /**
   * What is added to the stiffness. A smoother takes enough mass to keep it local; a whole preconditioner
   * only enough to anchor a loose patch; and `mass` stands for a mass matrix with no stiffness at all.
   */
  role: 'smoother' | 'whole' | 'mass';
}

/** One component on one patch: Σ scale_d K_d ⊗ (M of the other axes) + shift ⊗ M. */
interface LocalProblem {
  modes: AxisModes[];
  scales: number[];
  shift: number;
}

/** A smoother's shift, as a share of the stiffness of one function in the softest direction. */
const SMOOTHER_SHIFT = 0.05;

function shiftFor(
  role: Diagonalisation['role'],
  modes: readonly AxisModes[],
  scales: readonly number[],
  loose: boolean,
): number {
  if (role === 'mass') return 1;
  if (role === 'whole') return loose ? smallest(scales) : 0;
  const typical = modes.map(
    ({ stiffness, mass }) => stiffness.map((value, i) => value / mass[i]).sort()[mass.length >> 1],
  );
  return SMOOTHER_SHIFT * smallest(typical.map((value, d) => value * scales[d]));
}

function localProblems({ space }: System, { profiles, joined, tile, role }: Diagonalisation): LocalProblem[] {
  const joinedKeys = new Set(joined.map(sideKey));
  const known = new Map<Axis, Map<string, AxisModes>>();
  return range(space.layout.components).flatMap((c) => {
    const heldKeys = new Set(space.constraints.supports.sides[c]?.map(sideKey));
    const endAt = (key: number): End => (heldKeys.has(key) ? 'held' : joinedKeys.has(key) ? 'joined' : 'free');
    return space.axes.map((axes, patch) => {
      const ends = axes.map((_, d) => [0, 1].map((end) => endAt(sideKey({ patch, side: 2 * d + end }))));
      const standard = profiles[c * space.axes.length + patch].map(standardised);
      const modes = axes.map((axis, d) =>
        cached(
          cached(known, axis, () => new Map<string, AxisModes>()),
          `${ends[d]} ${standard[d].key}`,
          () => axisModes(axis, standard[d].profile, ends[d], tile),
        ),
      );
      const scales = standard.map(({ scale }) => (role === 'mass' ? 0 : scale));
      return {
        modes,
        scales,
        shift: shiftFor(
          role,
          modes,
          scales,
          ends.flat().every((end) => end === 'free'),
        ),
      };
    });
  });
}

const ABSENT = { eigenvalues: Float64Array.of(0), stiffness: Float64Array.of(0), mass: Float64Array.of(1) };

function setReciprocals(target: Float64Array, at: number, values: Float64Array, plus: number): void {
  for (let i = 0; i < values.length; i++) target[at + i] = 1 / (values[i] + plus);
}

function fillInverseEigenvalues({ modes, scales, shift }: LocalProblem, target: Float64Array, offset: number): void {
  const [x, y, z] = range(3).map((d) => (modes[d] ?? ABSENT).eigenvalues.map((value) => value * (scales[d] ?? 0)));
  for (let k = 0, at = offset; k < z.length; k++) {
    for (let j = 0; j < y.length; j++, at += roundUp(x.length, 4)) {
      setReciprocals(target, at, x, shift + y[j] + z[k]);
    }
  }
}

function fillDiagonal({ modes, scales, shift }: LocalProblem, target: Float64Array, offset: number): void {
  const [x, y, z] = range(3).map((d) => modes[d] ?? ABSENT);
  const [ofX, ofY = 0, ofZ = 0] = scales;
  for (let k = 0, at = offset; k < z.mass.length; k++) {
    for (let j = 0; j < y.mass.length; j++, at += roundUp(x.mass.length, 4)) {
      const mass = y.mass[j] * z.mass[k];
      const rest = shift * mass + ofY * y.stiffness[j] * z.mass[k] + ofZ * y.mass[j] * z.stiffness[k];
      addRange(target, at, ofX * mass, x.stiffness, 0, x.mass.length);
      addRange(target, at, rest, x.mass, 0, x.mass.length);
    }
  }
}

/** Shares each coefficient out among its copies, in each copy's own scale, and drops those that supports decide. */
function shareOut({ layout, links, spreading, held }: Constraints, diagonal: Float64Array): void {
  const copies = new Map<number, number>();
  for (const { master } of links.values()) copies.set(master, (copies.get(master) ?? 1) + 1);
  for (const slot of spreading.targets) if (held[slot] || !links.has(slot % layout.nodes)) diagonal[slot] = 0;
  for (let start = 0; start < layout.length; start += layout.nodes) {
    for (const [master, count] of copies) diagonal[start + master] /= count;
    for (const [slot, { master, factor }] of links) {
      diagonal[start + slot] *=
        held[start + master] || !diagonal[start + master] ? 0 : 1 / ((copies.get(master) ?? 1) * factor ** 2);
    }
  }
}

export function fastDiagonalisation(system: System, settings: Diagonalisation): Kernel {
  const { backend, space } = system;
  const problems = localProblems(system, settings);
  const functions = arraysOf(space.layout);
  let length = 0;
  const parts = problems.map(({ modes }) => {
    const sizes = modes.map(({ eigenvalues }) => eigenvalues.length);
    length += paddedLength(sizes);
    return { sizes, offset: length - paddedLength(sizes) };
  });
  const [inverses, diagonal] = [new Float64Array(length), new Float64Array(functions.length)];
  problems.forEach((problem, i) => {
    fillInverseEigenvalues(problem, inverses, parts[i].offset);
    fillDiagonal(problem, diagonal, functions.parts[i].offset);
  });
  shareOut(space.constraints, diagonal);
  const [inverseEigenvalues, scales] = [backend.vector(inverses), scaledByDiagonal(system, diagonal)];
  const analyse = kronecker(backend, functions, { length, parts }, (part, d) => problems[part].modes[d].analysis);
  const synthesise = kronecker(backend, { length, parts }, functions, (part, d) => problems[part].modes[d].synthesis);
  const amplitudes = backend.scratch('before march', length);
  const { spread, collect } = constraintKernels(backend, space.constraints);
  const hasCopies = space.constraints.collecting.targets.length > 0;
  return (residual, result) => {
    backend.copy(residual, result);
    if (hasCopies) spread(result);
    backend.multiply(result, scales);
    analyse(result, amplitudes());
    backend.multiply(amplitudes(), inverseEigenvalues);
    synthesise(amplitudes(), result);
    backend.multiply(result, scales);
    if (!hasCopies) return;
    collect(result);
    spread(result);
  };
}
