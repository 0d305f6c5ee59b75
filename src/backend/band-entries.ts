import { product, roundUp } from '../base/lists.ts';
import { type BandJob, bandExtent } from './plans.ts';

export interface BandRows {
  /** Each row's slot in the first component. */
  slots: Int32Array;
  /** Calls `visit` for each run of `count` entries in a row, with its first column's slot and its place in the first channel. */
  runsOf(row: number, visit: (column: number, position: number, count: number) => void): void;
}

export function bandRows(job: BandJob): BandRows {
  const { first, rows, degrees } = bandExtent(job);
  const { sizes, offset } = job.block;
  const [, strideY = 0, strideZ = 0] = job.block.strides;
  const [spanX, spanY, spanZ] = degrees.map((degree) => 2 * degree + 1);
  const pitch = roundUp(rows[0] * spanX, 4);
  const lowest = (d: number, i: number): number => Math.max(0, i - degrees[d]);
  const beyond = (d: number, i: number): number => Math.min(sizes[d] ?? 1, i + degrees[d] + 1);
  const xOf = (row: number): number => first[0] + (row % rows[0]);
  const yOf = (row: number): number => first[1] + (Math.floor(row / rows[0]) % rows[1]);
  const zOf = (row: number): number => first[2] + Math.floor(row / (rows[0] * rows[1]));
  return {
    slots: new Int32Array(product(rows)).map((_, row) => offset + xOf(row) + yOf(row) * strideY + zOf(row) * strideZ),
    runsOf(row, visit) {
      const [x, y, z] = [xOf(row), yOf(row), zOf(row)];
      const i = lowest(0, x);
      const alongX = job.values.offset + (x - first[0]) * spanX + i - x + degrees[0];
      for (let k = lowest(2, z); k < beyond(2, z); k++) {
        for (let j = lowest(1, y); j < beyond(1, y); j++) {
          const alongY = (y - first[1]) * spanY + j - y + degrees[1];
          const alongZ = (z - first[2]) * spanZ + k - z + degrees[2];
          visit(
            offset + i + j * strideY + k * strideZ,
            alongX + (alongZ * rows[1] * spanY + alongY) * pitch,
            beyond(0, x) - i,
          );
        }
      }
    },
  };
}
