import { range } from '../../base/lists.ts';
import type { PointFunction } from '../../formula/emit.ts';
import type { Band } from '../../linalg/band.ts';
import { sizesOf } from '../../spline/patch.ts';
import { geometryTerms } from '../geometry-terms.ts';
import { type MarchJob, type MarchPlan, marchExtent } from '../plans.ts';

export interface MarchData {
  net: Float64Array;
  parameters: Float64Array;
  input: Float64Array;
  output: Float64Array;
}

const ABSENT_AXIS: Band = { rows: 1, columns: 1, width: 1, first: Int32Array.of(0), values: Float64Array.of(1) };

/** target[at + q × step] = Σ table(start + q, i) line[offset + i] */
function interpolate(
  table: Band,
  start: number,
  count: number,
  line: Float64Array,
  offset: number,
  target: Float64Array,
  at: number,
  step: number,
): void {
  const { width, first, values } = table;
  for (let q = 0; q < count; q++) {
    const row = (start + q) * width;
    const from = offset + first[start + q];
    let total = 0;
    for (let k = 0; k < width; k++) total += values[row + k] * line[from + k];
    target[at + q * step] = total;
  }
}

/** line[offset + i] += Σ table(start + q, i) weights[start + q] source[at + q × step] */
function integrate(
  table: Band,
  weights: Float64Array,
  start: number,
  count: number,
  source: Float64Array,
  at: number,
  step: number,
  line: Float64Array,
  offset: number,
): void {
  const { width, first, values } = table;
  for (let q = 0; q < count; q++) {
    const row = (start + q) * width;
    const to = offset + first[start + q];
    const value = weights[start + q] * source[at + q * step];
    for (let k = 0; k < width; k++) line[to + k] += values[row + k] * value;
  }
}

/** Returns a function that gives the geometry inputs at `count` points of one column. */
function columnGeometry(
  plan: MarchPlan,
  job: MarchJob,
  net: Float64Array,
  start: number,
  count: number,
): (x: number, y: number) => Float64Array {
  const { bases } = plan.scene.patches[job.patch];
  const last = bases.length - 1;
  const { channels, terms } = geometryTerms(plan.geometryOrder, bases.length);
  const tablesOf = (d: number): Band[] =>
    range(plan.geometryOrder + 1).map((k) => job.axes[d].geometryTable(bases[d], k));
  const [alongX, alongY] = [0, 1].map((d) => (d < last ? tablesOf(d) : [ABSENT_AXIS]));
  const along = tablesOf(last);
  const [sizeX, sizeY, length] = [alongX[0].columns, alongY[0].columns, sizesOf(bases)[last]];
  const [lowest, highest] = [along[0].first[start], along[0].first[start + count - 1] + along[0].width];
  const origin = plan.scene.netOffsets[job.patch];
  /** [channel][control point along the column][homogeneous coordinate] */
  const polygon = new Float64Array(channels.length * length * 4);
  const stride = 4 * terms.length;
  const geometry = new Float64Array(count * stride);
  const blend = (values: Float64Array, row: number, width: number, from: number, to: number): void => {
    let x = 0;
    let y = 0;
    let z = 0;
    let w = 0;
    for (let k = 0; k < width; k++) {
      const value = values[row + k];
      x += value * polygon[from + 4 * k];
      y += value * polygon[from + 4 * k + 1];
      z += value * polygon[from + 4 * k + 2];
      w += value * polygon[from + 4 * k + 3];
    }
    geometry[to] = x;
    geometry[to + 1] = y;
    geometry[to + 2] = z;
    geometry[to + 3] = w;
  };
  return (x, y) => {
    polygon.fill(0);
    for (let channel = 0; channel < channels.length; channel++) {
      const u = alongX[channels[channel][0]];
      const v = alongY[channels[channel][1]];
      for (let j = 0; j < v.width; j++) {
        for (let i = 0; i < u.width; i++) {
          const factor = u.values[x * u.width + i] * v.values[y * v.width + j];
          for (let k = lowest; k < highest; k++) {
            const point = 4 * (origin + u.first[x] + i + sizeX * (v.first[y] + j + sizeY * k));
            for (let c = 0; c < 4; c++) polygon[4 * (channel * length + k) + c] += factor * net[point + c];
          }
        }
      }
    }
    for (let t = 0; t < terms.length; t++) {
      const { width, first, values } = along[terms[t].kind];
      const offset = terms[t].channel * length;
      for (let q = 0; q < count; q++)
        blend(values, (start + q) * width, width, 4 * (offset + first[start + q]), q * stride + 4 * t);
    }
    return geometry;
  };
}

export function marchJob(plan: MarchPlan, job: MarchJob, integrand: PointFunction, data: MarchData): void {
  const { trial, test, scene } = plan;
  const axis = job.axes[job.axes.length - 1];
  const { first, planes, pitch, columns } = marchExtent(job);
  const starts = axis.table(0).first;
  const start = starts.findIndex((lowest) => lowest >= first);
  const count = starts.findLastIndex((lowest) => lowest < job.to) + 1 - start;
  const geometryAt = columnGeometry(plan, job, data.net, start, count);
  const [trialTables, testTables] = [trial, test].map(({ terms }) => terms.map(({ kind }) => axis.table(kind)));
  const weights = Float64Array.from(axis.rule.weights);
  const [fieldStride, resultStride] = [trial, test].map(({ terms, components }) => terms.length * components);
  const inputs = {
    geometry: geometryAt(0, 0),
    geometryStride: 4 * geometryTerms(plan.geometryOrder, job.axes.length).terms.length,
    field: new Float64Array(count * fieldStride),
    fieldStride,
    parameter: data.parameters.subarray(job.patch * scene.parameterCount),
  };
  const result = new Float64Array(count * resultStride);
  /** [channel][function] */
  const lines = new Float64Array(Math.max(trial.channels, test.channels) * planes);
  const lastX = job.axes.length > 1 ? job.axes[0].rule.points.length - 1 : 0;

  for (let column = 0; column < columns; column++) {
    geometryAt(Math.min(column % pitch, lastX), Math.floor(column / pitch));
    for (let c = 0; c < trial.components; c++) {
      for (let channel = 0; channel < trial.channels; channel++) {
        const from = job.input.offset + c * job.input.componentStride + channel * job.input.stride + column;
        for (let i = 0; i < planes; i++) lines[channel * planes + i] = data.input[from + i * columns];
      }
      for (let t = 0; t < trial.terms.length; t++) {
        const offset = trial.terms[t].channel * planes - first;
        interpolate(trialTables[t], start, count, lines, offset, inputs.field, t * trial.components + c, fieldStride);
      }
    }
    integrand(count, inputs, result);
    for (let c = 0; c < test.components; c++) {
      lines.fill(0);
      for (let t = 0; t < test.terms.length; t++) {
        const offset = test.terms[t].channel * planes - first;
        integrate(testTables[t], weights, start, count, result, t * test.components + c, resultStride, lines, offset);
      }
      for (let channel = 0; channel < test.channels; channel++) {
        const to = job.output.offset + c * job.output.componentStride + channel * job.output.stride + column;
        for (let i = job.from; i < job.to; i++)
          data.output[to + (i - job.from) * columns] = lines[channel * planes + i - first];
      }
    }
  }
}
