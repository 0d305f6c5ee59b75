// Solves a statement: in f32 where that is enough and was checked, and otherwise with residuals in f64.
import type { Backend, Kernel, Vector } from '../backend/backend.ts';
import { CpuBackend } from '../backend/cpu/cpu-backend.ts';
import { SolverError } from '../base/errors.ts';
import { range } from '../base/lists.ts';
import { addRange } from '../linalg/dense.ts';
import { extentsOf } from '../model/jacobian.ts';
import { constrained, constraintKernels } from '../operators/constrained.ts';
import { matrixFreeOperator } from '../operators/matrix-free.ts';
import type { System } from '../operators/scene.ts';
import { BreakdownError, iterate, NonFiniteError, noConvergence, type Outcome } from '../solvers/iteration.ts';
import type { PreconditionerName } from '../solvers/preconditioner.ts';
import { refine } from '../solvers/refinement.ts';
import { boundaryLoads } from './boundary-loads.ts';
import { checkDriver } from './driver-check.ts';
import { createSolver, loadsKernel, type Solver, systemOf } from './equations.ts';
import { prescribedField } from './prescribed-values.ts';
import { checkCoefficientsEverywhere, type Statement } from './statement.ts';

/** Dimensionless, on all slots. */
export interface Balance {
  field: Float64Array;
  load: Float64Array;
  /** Internal forces less the load. */
  excess: Float64Array;
}

export interface Equilibrium extends Balance {
  iterations: number;
  /** As a share of the first. */
  residual: number;
  preconditioner: PreconditionerName;
  /** Whether the host supplied residuals in f64 to a device. */
  refined: boolean;
}

export interface Hooks {
  signal?: AbortSignal;
  onStage(stage: 'solve'): void;
  onIteration(iteration: number, residual: number): void;
}

const DEFAULTS = { tolerance: 1e-6, maxIterations: 5000 };
const FINEST_F32_TOLERANCE = 5e-7;
/** Across a patch thinner than this share of the model, f32 coordinates lose too many digits. */
const THINNEST_F32_PATCH = 5e-3;
/** A first residual below this means that the scales missed the loads, and f32 may have flushed them to zero. */
const FAINTEST_F32_RESIDUAL = 1e-8;
/**
 * How far the true residual may show an f32 solution to be off, as multiples of the tolerance: in amplitude, and in the
 * energy norm, where merely rounding the coefficients of a fine space leaves much more.
 */
const TRUSTED_DRIFT = { amplitude: 10, energy: 200 };

type Attempt = Balance & { outcome: Outcome };

interface Task {
  statement: Statement;
  solver: Solver;
  prescribed: Float64Array | null;
  onBoundary: Float64Array | null;
  tolerance: number;
  most: number;
  observe(iteration: number, residual: number): void;
}

/** The prescribed field plus a solution for the free slots, whose copies are made exact. */
function completed({ statement, prescribed }: Task, solution: Float64Array): Float64Array {
  statement.space.constraints.spread(solution);
  if (prescribed) addRange(solution, 0, 1, prescribed, 0, solution.length);
  return solution;
}

/** `trusted` says that the true residual bears out the one that the iteration kept. */
async function solveDirectly(task: Task, system: System, operator: Kernel): Promise<Attempt & { trusted: boolean }> {
  const { backend, space } = system;
  const { method, precondition } = task.solver;
  const { collect } = constraintKernels(backend, space.constraints);
  const [load, excess, work] = range(3).map(() => backend.vector(space.layout.length));
  const upload = (values: Float64Array | null): Vector | null => {
    if (values) backend.write(work, values);
    return values && work;
  };
  loadsKernel(task.statement, system)(load, upload(task.onBoundary));
  if (upload(task.prescribed)) operator(work, method.residual);
  backend.combine(method.residual, 1, load, task.prescribed ? -1 : 0);
  collect(method.residual);
  const outcome = await iterate(method, { reduction: task.tolerance, floor: 0 }, task.most, task.observe);

  const checks = backend.vector(4);
  backend.combine(work, 1, method.solution, task.prescribed ? 1 : 0);
  operator(work, excess);
  backend.combine(excess, -1, load, 1);
  if (backend.name !== 'cpu') {
    backend.copy(excess, method.residual);
    collect(method.residual);
    precondition(method.residual, work);
    backend.dot(method.residual, method.solution, checks, 0);
    backend.dot(method.residual, work, checks, 1);
  }
  const [solution, loads, excesses, products] = await backend.read(method.solution, load, excess, checks);
  const [amplitude, energy] = products.map((value) => Math.abs(value) / outcome.firstResidual ** 2);
  const trusted =
    amplitude <= TRUSTED_DRIFT.amplitude * task.tolerance && Math.sqrt(energy) <= TRUSTED_DRIFT.energy * task.tolerance;
  return { field: completed(task, solution), load: loads, excess: excesses, outcome, trusted };
}

/** Goes on from a first attempt, or starts afresh. */
async function solveWithHostResiduals(task: Task, onHost: System, attempt?: Attempt): Promise<Attempt> {
  const { constraints, layout } = onHost.space;
  const operator = matrixFreeOperator(onHost);
  const load = new Float64Array(layout.length);
  loadsKernel(task.statement, onHost)(load, task.onBoundary);
  if (load.some((value) => !(Math.abs(value) < 1e100))) checkCoefficientsEverywhere(task.statement);
  const field = attempt?.field ?? completed(task, new Float64Array(layout.length));
  const excessOf = (): Float64Array => {
    const forces = new Float64Array(layout.length);
    operator(field, forces);
    addRange(forces, 0, -1, load, 0, layout.length);
    return forces;
  };
  const residual = excessOf().map((value) => -value);
  constraints.collect(residual);
  const before = attempt?.outcome.iterations ?? 0;
  const outcome = await refine({
    method: task.solver.method,
    exactOperator: constrained(onHost.backend, constraints, operator),
    spread: (values) => constraints.spread(values),
    solution: field,
    residual,
    tolerance: task.tolerance,
    reference: attempt?.outcome.firstResidual,
    most: task.most - before,
    observe: (iteration, value) => task.observe(before + iteration, value),
  });
  return { field, load, excess: excessOf(), outcome: { ...outcome, iterations: before + outcome.iterations } };
}

function suitsF32({ statement: { fitsF32, model }, tolerance }: Task): boolean {
  return (
    tolerance >= FINEST_F32_TOLERANCE &&
    fitsF32 &&
    model.patches.every((patch) => Math.min(...extentsOf(patch)) >= THINNEST_F32_PATCH)
  );
}

async function solveInSuitablePrecision(
  task: Task,
  system: System,
  operator: Kernel,
  onHost: System,
): Promise<Attempt & { refined: boolean }> {
  if (system === onHost) return { ...(await solveDirectly(task, system, operator)), refined: false };
  const overflowed = (error: unknown): undefined => {
    if (!(error instanceof NonFiniteError)) throw error;
  };
  const attempt = suitsF32(task) ? await solveDirectly(task, system, operator).catch(overflowed) : undefined;
  const sound = attempt && attempt.outcome.firstResidual >= FAINTEST_F32_RESIDUAL;
  const unloaded = !task.statement.bodyLoad && !task.prescribed && !task.onBoundary;
  if (attempt && (unloaded || !attempt.outcome.converged || (sound && attempt.trusted)))
    return { ...attempt, refined: false };
  return { ...(await solveWithHostResiduals(task, onHost, sound ? attempt : undefined)), refined: true };
}

async function findEquilibrium(statement: Statement, backend: Backend, hooks: Hooks): Promise<Equilibrium> {
  const { tolerance = DEFAULTS.tolerance, maxIterations: most = DEFAULTS.maxIterations } =
    statement.problem.solver ?? {};
  const system = systemOf(statement, backend);
  const onHost = backend.name === 'cpu' ? system : systemOf(statement, new CpuBackend(hooks.signal));
  const operator = matrixFreeOperator(system);
  const [prescribed, onBoundary] = [await prescribedField(statement, tolerance), boundaryLoads(statement)];
  await checkDriver(statement, backend);
  const solver = await createSolver(statement, system, operator, onHost);
  hooks.onStage('solve');
  let [first, latest, wasted] = [1, 0, 0];
  const observe = (iteration: number, residual: number): void => {
    if (iteration === 0) [first, wasted] = [residual || 1, wasted + latest];
    latest = iteration;
    hooks.onIteration(wasted + iteration, residual / first);
  };
  const task = { statement, solver, prescribed, onBoundary, tolerance, most, observe };
  const { outcome, ...balance } = await solveInSuitablePrecision(task, system, operator, onHost).catch(
    async (error: unknown) => {
      if (!(error instanceof BreakdownError && solver.harden)) throw error;
      await solver.harden();
      return solveInSuitablePrecision(task, system, operator, onHost);
    },
  );
  const [iterations, residual] = [wasted + outcome.iterations, outcome.residual / (outcome.firstResidual || 1)];
  if (!outcome.converged) throw noConvergence(iterations, residual, tolerance);
  return { ...balance, iterations, residual, preconditioner: solver.preconditioner };
}

export async function solveStatic(statement: Statement, backend: Backend, hooks: Hooks): Promise<Equilibrium> {
  try {
    return await findEquilibrium(statement, backend, hooks);
  } catch (error) {
    // The likeliest cause is a formula that goes wrong between the points at which it was surveyed.
    if (error instanceof SolverError) checkCoefficientsEverywhere(statement);
    throw error;
  }
}
