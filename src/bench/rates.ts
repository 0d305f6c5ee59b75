// How fast an adapter is, and how much of that one application of an operator uses.
import arithmeticSource from '../../shaders/arithmetic.wgsl?raw';
import type { Backend, Kernel } from '../backend/backend.ts';
import { GpuBackend } from '../backend/gpu/gpu-backend.ts';
import { bufferOf } from '../backend/gpu/jobs.ts';
import { specialise } from '../backend/gpu/specialise.ts';
import { type ContractionPlan, type MarchPlan, marchExtent } from '../backend/plans.ts';
import { sum } from '../base/lists.ts';
import { isOperation, nodesOf } from '../formula/expression.ts';
import { assembledOperator, systemOf } from '../problem/equations.ts';
import type { Statement } from '../problem/statement.ts';
import { stiffnessOperator } from '../problem/stiffness.ts';

export interface Timing {
  seconds: number;
  timer: 'timestamps' | 'clock';
}

const SHORTEST_TIMING = 0.15;

/** The best of three timings of one call, each over enough calls to be long. */
async function timeOf(backend: Backend, enqueue: () => void): Promise<Timing> {
  const timed = async (calls: number): Promise<Timing> => {
    const all = (): void => {
      for (let call = 0; call < calls; call++) enqueue();
    };
    const stamped = backend instanceof GpuBackend ? await backend.queue.timestamped(all) : null;
    if (stamped) return { seconds: stamped / calls, timer: 'timestamps' };
    await backend.read();
    const before = performance.now();
    all();
    await backend.read();
    return { seconds: (performance.now() - before) / 1000 / calls, timer: 'clock' };
  };
  enqueue();
  await backend.read();
  const calls = Math.min(1000, Math.ceil(SHORTEST_TIMING / (await timed(1)).seconds));
  return [await timed(calls), await timed(calls), await timed(calls)].sort((a, b) => a.seconds - b.seconds)[0];
}

export interface AdapterRates {
  bytesPerSecond: number;
  operationsPerSecond: number;
}

export async function adapterRates(backend: GpuBackend): Promise<AdapterRates> {
  const [x, y] = [backend.vector(2 ** 23), backend.vector(2 ** 23)];
  const streaming = await timeOf(backend, () => backend.combine(y, 0.5, x, 0.5));
  const [threads, constants] = [2 ** 17, { TURNS: 16, UNROLLED: 32 }];
  const program = backend.queue.gpu.program('arithmetic', specialise(arithmeticSource, constants));
  const operations = threads * constants.TURNS * constants.UNROLLED * 16;
  const computing = await timeOf(backend, () =>
    backend.queue.dispatch({ program, buffers: [bufferOf(x)], threads, cost: operations / 100 }),
  );
  return { bytesPerSecond: (12 * x.length) / streaming.seconds, operationsPerSecond: operations / computing.seconds };
}

/** What a kernel must do at least: move each entry of its input and output once, and do its multiplications and additions. */
interface Work {
  entries: number;
  operations: number;
}

function workOfContraction({ terms, jobs }: ContractionPlan): Work[] {
  const [inputs, outputs] = (['input', 'output'] as const).map((key) => new Set(terms.map((term) => term[key])).size);
  return jobs.map(({ outer, inner, matrices: [{ rows, columns, width }] }) => ({
    entries: outer * inner * (inputs * columns + outputs * rows),
    operations: 2 * outer * inner * terms.length * rows * width,
  }));
}

function workOfMarch({ trial, test, integrand, jobs, scene }: MarchPlan): Work[] {
  const pointwise = nodesOf(integrand).filter(({ kind }) => isOperation(kind)).length;
  return jobs.map((job) => {
    const last = job.axes.length - 1;
    const { rows, columns: functions, width } = job.axes[last].table(0);
    const lines = marchExtent(job).columns * (job.to - job.from);
    const ofGeometry = 8 * (last + 2) * (scene.patches[job.patch].bases[last].degree + 1);
    const ofFields = sum([trial, test].map(({ components, terms }) => 2 * components * terms.length * width));
    return {
      entries: lines * sum([trial, test].map(({ components, channels }) => components * channels)),
      operations: ((lines * rows) / functions) * (pointwise + ofGeometry + ofFields),
    };
  });
}

/** The statement's operator, and the work of one application. */
function talliedOperator(statement: Statement, backend: Backend): { operator: Kernel; work: Work[] } {
  const work: Work[] = [];
  const tallying: Backend = Object.create(backend);
  if (statement.problem.solver?.operator === 'assembled') {
    tallying.bandProduct = (plan) => {
      for (const { values } of plan.jobs)
        work.push({
          entries: values.stride * plan.components ** 2,
          operations: 2 * values.stride * plan.components ** 2,
        });
      return backend.bandProduct(plan);
    };
    return { operator: assembledOperator(statement, systemOf(statement, tallying)), work };
  }
  tallying.contraction = (plan) => {
    work.push(...workOfContraction(plan));
    return backend.contraction(plan);
  };
  tallying.march = (plan) => {
    work.push(...workOfMarch(plan));
    return backend.march(plan);
  };
  tallying.pointwise = (outputs, stored, count) => {
    const nodes = nodesOf(outputs);
    work.push({
      entries: count * (outputs.length + nodes.filter(({ kind }) => kind === 'field').length) + stored.length,
      operations: count * nodes.filter(({ kind }) => isOperation(kind)).length,
    });
    return backend.pointwise(outputs, stored, count);
  };
  return { operator: stiffnessOperator(statement, systemOf(statement, tallying)), work };
}

export async function operatorRates(statement: Statement, backend: Backend): Promise<AdapterRates & Timing> {
  const { operator, work } = talliedOperator(statement, backend);
  const { length } = statement.space.layout;
  const [input, output] = [backend.vector(new Float64Array(length).map((_, i) => Math.sin(i))), backend.vector(length)];
  const timing = await timeOf(backend, () => operator(input, output));
  return {
    ...timing,
    bytesPerSecond: ((backend.name === 'cpu' ? 8 : 4) * sum(work.map(({ entries }) => entries))) / timing.seconds,
    operationsPerSecond: sum(work.map(({ operations }) => operations)) / timing.seconds,
  };
}
