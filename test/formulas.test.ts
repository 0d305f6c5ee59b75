import { expect, test } from 'vitest';
import { derivatives, gradient } from '../src/formula/differentiate.ts';
import { compile } from '../src/formula/emit.ts';
import { parseFormula } from '../src/formula/parse.ts';
import { expectClose } from './support/checks.ts';

const at = (outputs, point = [2, 3, 0.5]) => compile(outputs)(1, { geometry: Float64Array.from(point) });

test.each([
  ['-x^2', -4],
  ['x^y^2', 512],
  ['x^-1', 0.5],
  ['x - y - 1', -2],
  ['12 / x / y', 2],
  ['1 + x * y', 7],
  ['x < y && y < 1 || z == 0.5', 1],
  ['x > y ? 1 : z > 0 ? 2 : 3', 2],
  ['atan2(1, 0) * 2', Math.PI],
  ['max(x, y, 7) + min(x, y)', 9],
  ['1.5e2 + .5', 150.5],
])('%s is %d', (formula, value) => {
  expectClose(at([parseFormula(formula)]), [value], 1e-15);
});

test.each([
  ['process.exit(1)', /unknown name "process"/],
  ['constructor', /unknown name/],
  ['sinn(x)', /did you mean "sin"/],
  ['2 x', /is a \* missing/],
  ['x ** 2', /write powers with \^/],
  ['0 < x < 1', /join comparisons/],
  ['atan2(x)', /takes 2 arguments/],
  ['(x', /expected "\)" at the end/],
  ['('.repeat(5000), /limit/],
])('a bad formula is refused (%#)', (formula, message) => {
  expect(() => parseFormula(formula)).toThrow(message);
});

test('both modes of differentiation agree with central differences', () => {
  const formula = parseFormula(
    'sin(x * y) / sqrt(x) + x^z * atan2(y, z) - max(x, y) * tanh(z) + log(cosh(x)) * abs(z - y) + exp(cos(y))',
  );
  const point = [2, 3, 0.5];
  const differences = point.map(
    (x, i) => (at([formula], point.with(i, x + 1e-5))[0] - at([formula], point.with(i, x - 1e-5))[0]) / 2e-5,
  );
  expectClose(at(gradient(formula, 'geometry', 3)), differences, 1e-8);
  expectClose(at(point.flatMap((_, i) => derivatives([formula], 'geometry', i))), differences, 1e-8);
});
