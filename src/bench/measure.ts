import { GpuBackend } from '../backend/gpu/gpu-backend.ts';
import { SolverError } from '../base/errors.ts';
import { largest } from '../base/lists.ts';
import { short } from '../base/wording.ts';
import { loadModel } from '../problem/load-model.ts';
import type { Platform } from '../problem/platform.ts';
import { type MeasuredSolve, measuredSolve, type SolveOptions, withBackend } from '../problem/solve.ts';
import { quadratureOf, stateProblem } from '../problem/statement.ts';
import type { BenchCase } from './cases.ts';
import { type AdapterRates, adapterRates, operatorRates } from './rates.ts';

/** One line of the benchmark's table. Times are in seconds. */
export type BenchRow = Awaited<ReturnType<typeof measureCase>>;

function hostSecondsOf({ solution: { seconds }, statistics }: MeasuredSolve): number {
  return seconds.total - seconds.adapter - seconds.shaders - statistics.waitingSeconds;
}

/** Null on the CPU back end. */
export function measureAdapter(options: SolveOptions, platform: Platform): Promise<AdapterRates | null> {
  return withBackend(options, platform, async (backend) =>
    backend instanceof GpuBackend ? adapterRates(backend) : null,
  );
}

/** Solves a case and checks its answer, solves it again, and times its operator alone. `peakHostBytes` asks the platform, if it can tell. */
export async function measureCase(
  { study, name, problem, work, within }: BenchCase,
  peak: AdapterRates | null,
  options: SolveOptions,
  platform: Platform,
  peakHostBytes: () => number | null = () => null,
) {
  const { solution, statistics } = await measuredSolve(problem, options, platform);
  const hostBytes = peakHostBytes();
  const { seconds, unknowns, adapter } = solution;
  const error = Math.abs(solution.work / work - 1);
  if (!(error <= within))
    throw new SolverError(
      `${name} gives a wrong answer: its work is off by ${short(error, 2)}, and ${short(within, 2)} is allowed`,
    );
  const again = await measuredSolve(problem, options, platform);
  const statement = stateProblem(problem, await loadModel(problem, platform.read));
  const rates = await withBackend(options, platform, (backend) => operatorRates(statement, backend));
  return {
    study,
    name,
    adapter: adapter ?? 'CPU',
    patches: statement.model.patches.length,
    degree: largest(statement.space.lines.map(({ degree }) => degree)),
    quadrature: quadratureOf(problem),
    operator: problem.solver?.operator ?? 'matrix-free',
    preconditioner: solution.preconditioner,
    precision: solution.precision,
    unknowns,
    iterations: solution.iterations,
    error,
    totalSeconds: seconds.total,
    geometrySeconds: seconds.geometry,
    adapterSeconds: seconds.adapter,
    setupSeconds: seconds.setup,
    shaderSeconds: seconds.shaders,
    solveSeconds: seconds.solve,
    resultsSeconds: seconds.results,
    hostSeconds: hostSecondsOf({ solution, statistics }),
    repeatSeconds: again.solution.seconds.total,
    repeatHostSeconds: hostSecondsOf(again),
    readBacks: statistics.readBacks,
    peakGpuBytes: adapter ? statistics.peakBytes : 0,
    peakHostBytes: hostBytes,
    unknownsPerSecond: unknowns / rates.seconds,
    bandwidthShare: peak && rates.bytesPerSecond / peak.bytesPerSecond,
    arithmeticShare: peak && rates.operationsPerSecond / peak.operationsPerSecond,
    timer: rates.timer,
  };
}

/** The headings of a readable table, and each one's cell. */
export const COLUMNS: Record<string, (row: BenchRow) => string> = {
  case: ({ name }) => name,
  unknowns: ({ unknowns }) => unknowns.toLocaleString('en'),
  iterations: ({ iterations }) => `${iterations}`,
  seconds: ({ totalSeconds }) => totalSeconds.toFixed(2),
  error: ({ error }) => error.toExponential(0),
  'M unknowns/s': ({ unknownsPerSecond }) => (unknownsPerSecond / 1e6).toFixed(1),
  bandwidth: ({ bandwidthShare }) => percent(bandwidthShare),
  arithmetic: ({ arithmeticShare }) => percent(arithmeticShare),
  host: ({ hostSeconds, totalSeconds }) => percent(hostSeconds / totalSeconds),
  'read-backs': ({ readBacks }) => `${readBacks}`,
  'GPU B/unknown': ({ peakGpuBytes, unknowns }) => (peakGpuBytes / unknowns).toFixed(0),
};

function percent(share: number | null): string {
  return share === null ? '-' : `${Math.round(100 * share)}%`;
}
