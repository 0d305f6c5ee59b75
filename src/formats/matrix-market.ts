import { InputError } from '../base/errors.ts';
import type { SparseRows } from '../linalg/sparse.ts';
import { numberIn } from './text.ts';

const LINES_PER_PIECE = 50_000;

/** The file's text, in pieces. Of a symmetric matrix the lower half is written. */
export function* writeSparseMatrix(
  { targets, starts, columns, values }: SparseRows,
  symmetric: boolean,
): Generator<string> {
  const size = targets.length;
  const count = symmetric ? (values.length + size) / 2 : values.length;
  let lines = [
    `%%MatrixMarket matrix coordinate real ${symmetric ? 'symmetric' : 'general'}`,
    `${size} ${size} ${count}`,
  ];
  for (let row = 0; row < size; row++) {
    for (let k = starts[row]; k < starts[row + 1] && !(symmetric && columns[k] > row); k++)
      lines.push(`${row + 1} ${columns[k] + 1} ${values[k]}`);
    if (lines.length < LINES_PER_PIECE) continue;
    yield `${lines.join('\n')}\n`;
    lines = [];
  }
  yield lines.map((text) => `${text}\n`).join('');
}

export function* writeColumns(columns: readonly Float64Array[]): Generator<string> {
  yield `%%MatrixMarket matrix array real general\n${columns[0].length} ${columns.length}\n`;
  for (const column of columns) {
    for (let start = 0; start < column.length; start += LINES_PER_PIECE)
      yield `${column.subarray(start, start + LINES_PER_PIECE).join('\n')}\n`;
  }
}

export function readColumn(text: string): Float64Array {
  if (!/^\s*%%MatrixMarket\s+matrix\s+array\s+(real|integer)\s+general/i.test(text)) {
    throw new InputError(
      'expected a PETSc binary vector, or a Matrix Market file that begins "%%MatrixMarket matrix array real general"',
      { line: 1 },
    );
  }
  const numbers: number[] = [];
  text.split('\n').forEach((content, index) => {
    for (const word of content.replace(/%.*/, '').match(/\S+/g) ?? []) {
      if (!Number.isFinite(numberIn(word))) throw new InputError('expected a finite number', { line: index + 1 });
      numbers.push(numberIn(word));
    }
  });
  if (numbers[1] !== 1 || numbers[0] !== numbers.length - 2)
    throw new InputError('expected one column, with as many entries as the size line says');
  return Float64Array.from(numbers.slice(2));
}
