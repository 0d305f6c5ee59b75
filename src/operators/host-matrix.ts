// A form's matrix on the free unknowns, in f64: Tᵀ A T, with T as in space/constraints.ts.
import { bandRows } from '../backend/band-entries.ts';
import { valuesOf } from '../backend/cpu/cpu-backend.ts';
import { SparseBuilder, type SparseRows, transposeRows } from '../linalg/sparse.ts';
import type { Constraints } from '../space/constraints.ts';
import { blockSlots } from '../space/layout.ts';
import { formRows } from './row-formation.ts';
import type { System } from './scene.ts';

/** The slot of each free unknown. The components of a control point are neighbours. */
export function freeSlots({ layout, spreading }: Constraints): Int32Array {
  const bound = new Uint8Array(layout.length);
  for (const slot of spreading.targets) bound[slot] = 1;
  const slots: number[] = [];
  for (const block of layout.blocks) {
    for (const first of blockSlots(block)) {
      for (let slot = first; slot < layout.length; slot += layout.nodes) if (!bound[slot]) slots.push(slot);
    }
  }
  return Int32Array.from(slots);
}

/** T: a row for every slot, a column for each free unknown. */
function expansionOf({ layout, spreading }: Constraints, slots: Int32Array): SparseRows {
  const numbers = new Int32Array(layout.length).fill(-1);
  const rowOf = new Int32Array(layout.length).fill(-1);
  for (const [unknown, slot] of slots.entries()) numbers[slot] = unknown;
  for (const [row, slot] of spreading.targets.entries()) rowOf[slot] = row;
  const rows = new SparseBuilder();
  for (let slot = 0; slot < layout.length; slot++) {
    rows.row(slot);
    const row = rowOf[slot];
    if (numbers[slot] >= 0) rows.entry(numbers[slot], 1);
    else if (row >= 0) {
      for (let k = spreading.starts[row]; k < spreading.starts[row + 1]; k++)
        rows.entry(numbers[spreading.columns[k]], spreading.values[k]);
    }
  }
  return rows.finish();
}

/** The system's back end must be the CPU's. Row r belongs to slots[r], and its columns ascend. */
export function hostMatrix(system: System, slots: Int32Array): SparseRows {
  const { components, nodes } = system.space.layout;
  const parts = formRows(system).flatMap(({ values, jobs }) =>
    jobs.map((job) => ({ ...bandRows(job), stride: job.values.stride, values: valuesOf(values) })),
  );
  const [partOf, rowOf] = [new Int32Array(nodes), new Int32Array(nodes)];
  parts.forEach((part, p) => {
    for (const [row, slot] of part.slots.entries()) [partOf[slot], rowOf[slot]] = [p, row];
  });
  const { starts, columns, values } = expansionOf(system.space.constraints, slots);
  const sources = transposeRows({ targets: starts.subarray(1).map((_, slot) => slot), starts, columns, values });
  const sums = new Float64Array(slots.length);
  const seenIn = new Int32Array(slots.length).fill(-1);
  const touched = new Int32Array(slots.length);
  const result = new SparseBuilder();
  for (let unknown = 0; unknown < slots.length; unknown++) {
    let count = 0;
    for (let s = sources.starts[unknown]; s < sources.starts[unknown + 1]; s++) {
      const [node, component] = [sources.columns[s] % nodes, Math.floor(sources.columns[s] / nodes)];
      const part = parts[partOf[node]];
      part.runsOf(rowOf[node], (first, position, length) => {
        for (let c = 0; c < components; c++) {
          const from = position + (component * components + c) * part.stride;
          for (let i = 0, slot = c * nodes + first; i < length; i++, slot++) {
            for (let k = starts[slot]; k < starts[slot + 1]; k++) {
              const column = columns[k];
              if (seenIn[column] !== unknown) {
                seenIn[column] = unknown;
                sums[column] = 0;
                touched[count++] = column;
              }
              sums[column] += sources.values[s] * part.values[from + i] * values[k];
            }
          }
        }
      });
    }
    result.row(unknown);
    for (const column of touched.subarray(0, count).sort()) result.entry(column, sums[column]);
  }
  return result.finish();
}
