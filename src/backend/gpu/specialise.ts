// Makes a shader from the files in shaders/: adds constants, splices in a pointwise function and unrolls loops.
import functions from '../../../shaders/functions.wgsl?raw';
import threads from '../../../shaders/threads.wgsl?raw';
import { range } from '../../base/lists.ts';
import { emitWgsl } from '../../formula/emit.ts';
import type { Expression } from '../../formula/expression.ts';

export const WORKGROUP_SIZE = 64;
export const WORKGROUPS_PER_ROW = 1024;

/** A list of lists becomes an array of vec2u or vec3u. */
export type Constants = Record<string, number | boolean | readonly (readonly number[])[]>;

function literal(value: Constants[string]): string {
  if (typeof value !== 'object') return typeof value === 'number' ? `${value}u` : `${value}`;
  return `array(${value.map((entry) => `vec${entry.length}u(${entry.join(', ')})`).join(', ') || 'vec2u()'})`;
}

const CONSTANT_LOOP = /for \(var (\w+) = 0u; \1 < ([A-Z_]+); \1\+\+\) \{/;

/** Loops up to a constant are written out, so that arrays stay in registers whatever the driver's own habits. */
function unroll(source: string, constants: Constants): string {
  const found = CONSTANT_LOOP.exec(source);
  if (!found) return source;
  const start = found.index + found[0].length;
  let end = start;
  for (let depth = 1; depth > 0; end++) depth += Number(source[end] === '{') - Number(source[end] === '}');
  const body = unroll(source.slice(start, end), constants);
  const copies = range(Number(constants[found[2]])).map((i) => `{ const ${found[1]} = ${i}u;${body}`);
  return source.slice(0, found.index) + copies.join(' ') + unroll(source.slice(end), constants);
}

export function specialise(source: string, own: Constants, pointwise?: readonly Expression[], type?: 'vec4f'): string {
  const constants = { ...own, WORKGROUP_SIZE, THREADS_PER_ROW: WORKGROUP_SIZE * WORKGROUPS_PER_ROW };
  const declarations = Object.entries(constants).map(([name, value]) => `const ${name} = ${literal(value)};`);
  const body = pointwise ? emitWgsl(pointwise, type) : '';
  const bare = source.replace('  // POINTWISE', body).replace(/^ +| *\/\/.*/gm, '');
  // SwiftShader does not zero a variable again on later turns of a loop unless it has an initialiser.
  const code = unroll(bare.replace(/^var (\w+): (.+);$/gm, 'var $1 = $2();'), constants);
  return [...declarations, threads, body.includes('Accurate') ? functions : '', code].join('\n');
}
