// Pure bending of a periodic cylindrical shell, in the shallow model of Havu and Pitkäranta (2000).
// That is a Reissner–Mindlin plate whose hoop strain has the deflection added.
import { expect, test } from 'vitest';
import { CpuBackend } from '../src/backend/cpu/cpu-backend.ts';
import { range, unflatten } from '../src/base/lists.ts';
import { add, multiply } from '../src/formula/expression.ts';
import { bandEntry } from '../src/linalg/band.ts';
import { solveDense } from '../src/linalg/dense.ts';
import { box } from '../src/node.ts';
import { systemOf } from '../src/problem/equations.ts';
import { loadModel } from '../src/problem/load-model.ts';
import { stateProblem } from '../src/problem/statement.ts';
import { stiffnessOperator } from '../src/problem/stiffness.ts';

const [SPANS, NU, WAVE, FIELDS] = [8, 0.3, 2 * Math.PI, 5];

/** The matrix of A_b + A_m / t² over so many periods, for fields whose coefficients repeat along y. */
async function matrixOver(periods, degree, thickness, lockingCure) {
  const problem = {
    geometry: { patches: [box([0, 0], [1, periods])] },
    space: { degree, subdivide: [SPANS, SPANS * periods], quadrature: 'gauss' },
    physics: { type: 'reissner-mindlin', youngsModulus: 1, poissonRatio: NU, thickness, shearFactor: 1, lockingCure },
    boundary: [{ on: 'all', clamped: true }],
  };
  const plate = stateProblem(problem, await loadModel(problem, null));
  const { size } = plate.model;
  const statement = {
    ...plate,
    strains: plate.strains.with(2, add(plate.strains[2], multiply(size, plate.point.field(6).value[2]))),
  };
  const operator = stiffnessOperator(statement, systemOf(statement, new CpuBackend()));
  const {
    blocks: [{ sizes, strides }],
    nodes,
    length,
  } = statement.space.layout;
  const dofs = range(sizes[0] * SPANS * FIELDS).map((flat) => {
    const [i, j, c] = unflatten(flat, [sizes[0], SPANS, FIELDS]);
    return {
      scale: c < 3 ? 1 : size,
      slots: range(sizes[1])
        .filter((k) => k % SPANS === j)
        .map((k) => c * nodes + k * strides[1] + i),
    };
  });
  const matrix = dofs.flatMap((column) => {
    const [field, forces] = [new Float64Array(length), new Float64Array(length)];
    for (const slot of column.slots) field[slot] = column.scale;
    operator(field, forces);
    return dofs.map(
      ({ scale, slots }) =>
        ((12 * (1 - NU ** 2)) / thickness ** 2) * scale * slots.reduce((total, slot) => total + forces[slot], 0),
    );
  });
  return { matrix, axes: statement.space.axes[0] };
}

/** A_b(U, V) for the exact U, over one period in the middle. The rotations are ω_x = ψ and ω_y = -θ. */
function loadOf([alongX, alongY], periods) {
  const count = alongX.table(0).columns;
  const load = new Float64Array(count * SPANS * FIELDS);
  alongY.rule.points.forEach((v, qy) => {
    if (Math.floor(v * periods) !== 3) return;
    alongX.rule.points.forEach((x, qx) => {
      const weight = alongX.rule.weights[qx] * alongY.rule.weights[qy] * periods;
      const [hoop, twist] = [-(WAVE ** 2) * x * Math.cos(WAVE * v * periods), -WAVE * Math.sin(WAVE * v * periods)];
      for (const j of range(alongY.table(0).width).map((k) => alongY.table(0).first[qy] + k)) {
        for (const i of range(count)) {
          const byX = bandEntry(alongX.table(1), qx, i) * bandEntry(alongY.table(0), qy, j);
          const byY = (bandEntry(alongX.table(0), qx, i) * bandEntry(alongY.table(1), qy, j)) / periods;
          load[i + count * ((j % SPANS) + 3 * SPANS)] += weight * (hoop * byY + (1 - NU) * twist * byX);
          load[i + count * ((j % SPANS) + 4 * SPANS)] -= weight * (NU * hoop * byX + (1 - NU) * twist * byY);
        }
      }
    });
  });
  return load;
}

// The shares of the exact energy are from an independent implementation.
test.each([
  [2, 1e-2, 'none', 0.58162],
  [3, 1e-3, 'none', 0.435449],
  [2, 1e-2, 'continuous', 0.999436],
  [2, 1e-4, 'continuous', 0.999436],
  [3, 1e-2, 'continuous', 0.99999],
  [3, 1e-4, 'continuous', 0.99999],
])('degree %i at thickness %d with the cure %s reaches %d of the energy', async (degree, thickness, cure, share) => {
  // One more period adds just the periodic matrix.
  const [shorter, longer] = [
    await matrixOver(6, degree, thickness, cure),
    await matrixOver(7, degree, thickness, cure),
  ];
  const matrix = Float64Array.from(longer.matrix, (value, i) => value - shorter.matrix[i]);
  const load = loadOf(longer.axes, 7);
  // Constant u and v store no energy.
  for (const dof of [0, load.length / FIELDS]) matrix[dof * (load.length + 1)] *= 2;
  const work = solveDense(matrix, load.slice()).reduce((total, value, i) => total + value * load[i], 0);
  expect(Math.abs(work / (WAVE ** 4 / 6 + (1 - NU) * WAVE ** 2) - share)).toBeLessThan(1e-5);
});
