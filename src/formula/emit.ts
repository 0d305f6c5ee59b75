// Writes an expression graph as straight-line code. Only numbers and the fixed names below reach the text.
import { cached } from '../base/lists.ts';
import { type Expression, fold, type InputGroup, isOperation, type Operation } from './expression.ts';

interface Dialect {
  constant(value: number): string;
  input(group: InputGroup, index: number): string;
  operation(name: Operation, operands: string[]): string;
  declare(name: string, value: string): string;
}

const INFIX: Partial<Record<Operation, string>> = { add: '+', subtract: '-', multiply: '*', divide: '/' };
const COMPARISONS: Partial<Record<Operation, string>> = { less: '<', atMost: '<=', equal: '==' };

/** Statements that compute each distinct subexpression once, and the names that hold the outputs. */
function statementsFor(outputs: readonly Expression[], dialect: Dialect): { body: string; results: string[] } {
  const names = new Map<string, string>();
  const results = fold<string>(outputs, ({ kind, value }, operands) => {
    if (kind === 'add' || kind === 'multiply') operands.sort();
    let code: string;
    if (!isOperation(kind)) code = kind === 'constant' ? dialect.constant(value) : dialect.input(kind, value);
    else if (kind === 'negate') code = `-${operands[0]}`;
    else code = INFIX[kind] ? operands.join(` ${INFIX[kind]} `) : dialect.operation(kind, operands);
    return cached(names, code, () => `t${names.size}`);
  });
  return { body: [...names].map(([code, name]) => dialect.declare(name, code)).join('\n'), results };
}

/** The built-in versions of these are too rough or undefined in places; shaders/functions.wgsl has ours. */
const OWN_FUNCTIONS: readonly Operation[] = ['sin', 'cos', 'atan2', 'pow', 'tanh'];
const LARGEST_F32 = 3e38;

const WGSL: Dialect = {
  constant: (value) => `${(Math.abs(value) < LARGEST_F32 ? Math.fround(value) : LARGEST_F32).toExponential()}f`,
  input: (group, index) => `${group}[${index}]`,
  operation(name, operands) {
    const [a, b, c] = operands;
    if (COMPARISONS[name]) return `f32(${a} ${COMPARISONS[name]} ${b})`;
    if (name === 'choose') return `select(${c}, ${b}, ${a} != 0.0)`;
    return `${name}${OWN_FUNCTIONS.includes(name) ? 'Accurate' : ''}(${operands.join(', ')})`;
  },
  declare: (name, value) => `  let ${name} = ${value};`,
};

/** A WGSL function body that returns the outputs as an array. It reads arrays named after the input groups. */
export function emitWgsl(outputs: readonly Expression[]): string {
  const { body, results } = statementsFor(outputs, WGSL);
  return `${body}\n  return array<f32, ${results.length}>(${results.join(', ')});`;
}

/** Evaluates at `count` points. Geometry, field and result are [point][entry], with the given entries per point. */
export type PointFunction = (
  count: number,
  inputs: {
    geometry?: Float64Array;
    field?: Float64Array;
    parameter?: Float64Array;
    geometryStride?: number;
    fieldStride?: number;
  },
  result?: Float64Array,
) => Float64Array;

/** Compiles for the host, in f64 or, to see what a GPU would make of it, rounding every step to f32. */
export function compile(outputs: readonly Expression[], precision: 'f64' | 'f32' = 'f64'): PointFunction {
  const { body, results } = statementsFor(outputs, {
    constant: (value) => `(${value})`,
    input: (group, index) =>
      group === 'parameter' ? `parameter[${index}]` : `${group}[q * ${group}Stride + ${index}]`,
    operation(name, operands) {
      const [a, b, c] = operands;
      if (COMPARISONS[name]) return `(${a} ${COMPARISONS[name]} ${b} ? 1 : 0)`;
      return name === 'choose' ? `(${a} !== 0 ? ${b} : ${c})` : `Math.${name}(${operands.join(', ')})`;
    },
    declare: (name, value) => `const ${name} = ${precision === 'f32' ? `Math.fround(${value})` : value};`,
  });
  const stores = results.map((name, i) => `result[q * ${results.length} + ${i}] = ${name};`).join('\n');
  return new Function(
    'count',
    '{ geometry, field, parameter, geometryStride = 0, fieldStride = 0 }',
    `result = new Float64Array(count * ${results.length})`,
    `for (let q = 0; q < count; q++) {\n${body}\n${stores}\n}\nreturn result;`,
  ) as PointFunction;
}
