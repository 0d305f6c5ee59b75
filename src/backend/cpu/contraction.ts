import { largest, roundUp } from '../../base/lists.ts';
import type { Band } from '../../linalg/band.ts';
import { addRange, dotRange } from '../../linalg/dense.ts';
import type { ContractionPlan } from '../plans.ts';

function addAlongRows(band: Band, input: Float64Array, from: number, output: Float64Array, to: number): void {
  const { rows, width, first, values } = band;
  if (width !== 4) {
    for (let i = 0; i < rows; i++) output[to + i] += dotRange(values, i * width, input, from + first[i], width);
    return;
  }
  // Cubics are the common case, and a loop this short costs more than its body.
  for (let i = 0, k = 0; i < rows; i++, k += 4) {
    const at = from + first[i];
    output[to + i] +=
      values[k] * input[at] +
      values[k + 1] * input[at + 1] +
      values[k + 2] * input[at + 2] +
      values[k + 3] * input[at + 3];
  }
}

function addAcrossRows(
  band: Band,
  inner: number,
  input: Float64Array,
  from: number,
  output: Float64Array,
  to: number,
): void {
  const { rows, width, first, values } = band;
  for (let i = 0; i < rows; i++) {
    const target = to + i * inner;
    let k = 0;
    // Four rows at a time: the loop is bound by loads and stores.
    for (; k + 4 <= width; k += 4) {
      const a = values[i * width + k];
      const b = values[i * width + k + 1];
      const c = values[i * width + k + 2];
      const d = values[i * width + k + 3];
      for (let j = 0, at = from + (first[i] + k) * inner; j < inner; j++, at++) {
        output[target + j] +=
          a * input[at] + b * input[at + inner] + c * input[at + 2 * inner] + d * input[at + 3 * inner];
      }
    }
    for (; k < width; k++) addRange(output, target, values[i * width + k], input, from + (first[i] + k) * inner, inner);
  }
}

export function contract({ terms, alongRows, jobs }: ContractionPlan, input: Float64Array, output: Float64Array): void {
  const outputs = largest(terms.map((term) => term.output)) + 1;
  for (const job of jobs) {
    const { rows, columns } = job.matrices[0];
    const inputPitch = alongRows ? roundUp(columns, 4) : columns * job.inner;
    const outputPitch = alongRows ? roundUp(rows, 4) : rows * job.inner;
    for (let channel = 0; channel < outputs; channel++) {
      const start = job.output.offset + channel * job.output.stride;
      output.fill(0, start, start + job.outer * outputPitch);
    }
    for (const term of terms) {
      for (let o = 0; o < job.outer; o++) {
        const from = job.input.offset + term.input * job.input.stride + o * inputPitch;
        const to = job.output.offset + term.output * job.output.stride + o * outputPitch;
        if (alongRows) addAlongRows(job.matrices[term.matrix], input, from, output, to);
        else addAcrossRows(job.matrices[term.matrix], job.inner, input, from, output, to);
      }
    }
  }
}
