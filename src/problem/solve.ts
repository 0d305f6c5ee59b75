import type { Backend, Statistics } from '../backend/backend.ts';
import { CpuBackend } from '../backend/cpu/cpu-backend.ts';
import { GpuBackend } from '../backend/gpu/gpu-backend.ts';
import { InputError, SolverError } from '../base/errors.ts';
import { loadModel } from './load-model.ts';
import type { Platform } from './platform.ts';
import { checkProblem } from './schema.ts';
import { findingsOf, type Solution } from './solution.ts';
import { stateProblem } from './statement.ts';
import { solveStatic } from './static-analysis.ts';

export const BACKENDS = ['auto', 'webgpu', 'cpu'] as const;

export interface Progress {
  stage: 'geometry' | 'setup' | 'solve' | 'results';
  iteration: number;
  /** The preconditioned residual, as a share of the first. */
  residual: number;
}

export interface SolveOptions {
  /** `auto`, the default, takes WebGPU if there is an adapter. `webgpu` never falls back. */
  backend?: (typeof BACKENDS)[number];
  /** A device of your own to run on. */
  device?: GPUDevice;
  /** Aborting rejects the solve with the signal's reason. */
  signal?: AbortSignal;
  onProgress?(progress: Progress): void;
}

/** Runs `use` on the back end that the options ask for, and frees it afterwards. */
export function withBackend<T>(
  options: SolveOptions,
  platform: Platform,
  use: (backend: Backend) => Promise<T>,
): Promise<T> {
  const { backend: wanted = 'auto', signal } = options;
  if (!BACKENDS.includes(wanted)) throw new InputError(`the back end must be one of ${BACKENDS.join(', ')}`);
  const run = async (device: GPUDevice | null): Promise<T> => {
    if (!device && wanted === 'webgpu') throw new SolverError(`there is no WebGPU adapter; ${platform.adapterAdvice}`);
    const backend = device ? new GpuBackend(device, signal) : new CpuBackend(signal);
    try {
      return await use(backend);
    } finally {
      backend.dispose();
    }
  };
  return wanted === 'cpu' ? run(null) : options.device ? run(options.device) : platform.withDevice(run);
}

export interface MeasuredSolve {
  solution: Solution;
  statistics: Statistics;
}

/** `started` is when reading the problem began. */
export async function measuredSolve(
  input: unknown,
  options: SolveOptions,
  platform: Platform,
  started = performance.now(),
): Promise<MeasuredSolve> {
  const { signal, onProgress } = options;
  const seconds = { total: 0, geometry: 0, adapter: 0, setup: 0, shaders: 0, solve: 0, results: 0 };
  let progress: Progress = { stage: 'geometry', iteration: 0, residual: 1 };
  let [lap, statistics]: [number, Statistics?] = [started];
  const book = (stage: keyof typeof seconds): void => {
    const [now, compiling] = [performance.now(), (statistics?.compilingSeconds ?? 0) - seconds.shaders];
    seconds[stage] += (now - lap) / 1000 - compiling;
    seconds.shaders += compiling;
    lap = now;
  };
  const report = (news: Partial<Progress>): void => {
    progress = { ...progress, ...news };
    onProgress?.(progress);
    signal?.throwIfAborted();
  };
  const enter = (stage: Progress['stage']): void => {
    book(progress.stage);
    report({ stage });
  };

  report({});
  const problem = checkProblem(input);
  const model = await loadModel(problem, platform.read);
  enter('setup');
  const statement = stateProblem(problem, model);
  book('setup');
  const { equilibrium, backend } = await withBackend(options, platform, async (backend) => {
    book('adapter');
    ({ statistics } = backend);
    const onIteration = (iteration: number, residual: number): void => report({ iteration, residual });
    return { backend, equilibrium: await solveStatic(statement, backend, { signal, onStage: enter, onIteration }) };
  });
  enter('results');
  const { iterations, residual, preconditioner, refined } = equilibrium;
  const precision = backend.name === 'cpu' ? 'f64' : refined ? 'mixed' : 'f32';
  const findings = await findingsOf(statement, equilibrium, signal);
  book('results');
  seconds.total = (lap - started) / 1000;
  const solution: Solution = {
    backend: backend.name,
    adapter: backend.adapter,
    precision,
    preconditioner,
    iterations,
    converged: true,
    residual,
    ...findings,
    seconds,
  };
  return { solution, statistics: backend.statistics };
}
