import { addRange, dotRange } from './dense.ts';

/**
 * The shortest x with rows · x = right, by pivoted QR of the transpose (Gram–Schmidt, twice over).
 * Rows that the others imply are left out. Both arguments are overwritten.
 */
export function shortestSolution(rows: Float64Array[], right: number[]): Float64Array {
  const n = rows[0].length;
  const solution = new Float64Array(n);
  const lengthOf = (row: Float64Array): number => Math.sqrt(dotRange(row, 0, row, 0, n));
  const done: { row: Float64Array; value: number }[] = [];
  const reduce = (i: number, { row, value }: (typeof done)[number]): void => {
    const share = dotRange(rows[i], 0, row, 0, n);
    addRange(rows[i], 0, -share, row, 0, n);
    right[i] -= share * value;
  };
  const negligible = 1e-14 * Math.max(...rows.map(lengthOf));
  while (rows.length) {
    const lengths = rows.map(lengthOf);
    const pivot = lengths.indexOf(Math.max(...lengths));
    for (const earlier of done) reduce(pivot, earlier);
    const length = lengthOf(rows[pivot]);
    if (!(length > negligible)) break;
    const unit = {
      row: rows.splice(pivot, 1)[0].map((value) => value / length),
      value: right.splice(pivot, 1)[0] / length,
    };
    done.push(unit);
    addRange(solution, 0, unit.value, unit.row, 0, n);
    for (const i of rows.keys()) reduce(i, unit);
  }
  return solution;
}
