// Solves a statement: in f32 where that is enough and was checked, and otherwise with residuals in f64.
import type { Backend, Vector } from '../backend/backend.ts';
import { CpuBackend } from '../backend/cpu/cpu-backend.ts';
import { SolverError } from '../base/errors.ts';
import { addRange } from '../linalg/dense.ts';
import { extentsOf } from '../model/jacobian.ts';
import { matrixFreeOperator } from '../operators/matrix-free.ts';
import { netsOf, type System } from '../operators/scene.ts';
import { BreakdownError, NonFiniteError, noConvergence } from '../solvers/iteration.ts';
import type { PreconditionerName } from '../solvers/preconditioner.ts';
import { type Attempt, type Balance, onBackend, type Task, withHostResiduals } from './attempts.ts';
import { boundaryLoads } from './boundary-loads.ts';
import { checkDriver } from './driver-check.ts';
import { createSolver, type Solver, systemOf } from './equations.ts';
import { prescribedField } from './prescribed-values.ts';
import { checkCoefficientsEverywhere, type Statement } from './statement.ts';

export interface Equilibrium extends Balance {
  iterations: number;
  /** As a share of `reference`. */
  residual: number;
  /** The residual of a start from nothing. */
  reference: number;
  preconditioner: PreconditionerName;
  /** Whether the host supplied residuals in f64 to a device. */
  refined: boolean;
}

/** A field near the solution, and the reference of the solve that it comes from. */
export type Guess = Pick<Equilibrium, 'field' | 'reference'>;

export interface Hooks {
  onStage(stage: 'solve'): void;
  onIteration(iteration: number, residual: number): void;
}

export const SOLVER_DEFAULTS = { tolerance: 1e-6, maxIterations: 5000 };
const FINEST_F32_TOLERANCE = 5e-7;
/** Across a patch thinner than this share of the model, f32 coordinates lose too many digits. */
const THINNEST_F32_PATCH = 5e-3;
/** A first residual below this means that the scales missed the loads, and f32 may have flushed them to zero. */
const FAINTEST_F32_RESIDUAL = 1e-8;

function suitsF32({ statement: { fitsF32, model }, tolerance }: Task): boolean {
  return (
    tolerance >= FINEST_F32_TOLERANCE &&
    fitsF32 &&
    model.patches.every((patch) => Math.min(...extentsOf(patch)) >= THINNEST_F32_PATCH)
  );
}

/** The guess on the free slots, and the prescribed field on the held ones. */
function startFrom(
  { space: { constraints } }: Statement,
  prescribed: Float64Array | null,
  guess?: Guess,
): Float64Array | null {
  if (!guess) return prescribed;
  const start = guess.field.slice();
  if (prescribed) addRange(start, 0, -1, prescribed, 0, start.length);
  constraints.spread(start);
  if (prescribed) addRange(start, 0, 1, prescribed, 0, start.length);
  return start;
}

/** Keeps its kernels and vectors, so that solving again after control points have moved allocates and compiles nothing. */
export class StaticAnalysis {
  readonly backend: Backend;
  /** The last solution, where the back end computes. */
  readonly field: Vector;
  private prepared?: { system: System; onHost: System; solver: Solver; directly: ReturnType<typeof onBackend> };

  constructor(statement: Statement, backend: Backend) {
    this.backend = backend;
    this.field = backend.vector(statement.space.layout.length);
  }

  /** Later statements may differ from the first only in their control points. */
  async solve(statement: Statement, hooks: Hooks, guess?: Guess): Promise<Equilibrium> {
    try {
      return await this.findEquilibrium(statement, hooks, guess);
    } catch (error) {
      // The likeliest cause is a formula that goes wrong between the points at which it was surveyed.
      if (error instanceof SolverError) checkCoefficientsEverywhere(statement);
      throw error;
    }
  }

  private async prepare(statement: Statement): Promise<NonNullable<StaticAnalysis['prepared']>> {
    const { backend, prepared } = this;
    if (prepared) {
      for (const { backend: where, scene } of [prepared.system, prepared.onHost])
        where.write(scene.net, netsOf(statement.model.patches));
      return prepared;
    }
    const system = systemOf(statement, backend);
    const onHost = backend.name === 'cpu' ? system : systemOf(statement, new CpuBackend());
    const operator = matrixFreeOperator(system);
    await checkDriver(statement, backend);
    const solver = await createSolver(statement, system, operator, onHost);
    this.prepared = { system, onHost, solver, directly: onBackend(statement, system, operator, this.field) };
    return this.prepared;
  }

  private async findEquilibrium(statement: Statement, hooks: Hooks, guess?: Guess): Promise<Equilibrium> {
    const { tolerance = SOLVER_DEFAULTS.tolerance, maxIterations = SOLVER_DEFAULTS.maxIterations } =
      statement.problem.solver ?? {};
    const start = startFrom(statement, await prescribedField(statement, tolerance), guess);
    const onBoundary = boundaryLoads(statement);
    const { system, onHost, solver, directly } = await this.prepare(statement);
    hooks.onStage('solve');
    let iterations = 0;
    /** Iterations count on over all attempts. */
    const taskFrom = (from: Float64Array | null, reference?: number): Task => {
      const before = iterations;
      let first = reference;
      const observe = (iteration: number, residual: number): void => {
        first ||= residual || 1;
        iterations = before + iteration;
        hooks.onIteration(iterations, residual / first);
      };
      return {
        statement,
        solver,
        start: from,
        onBoundary,
        tolerance,
        reference: reference || undefined,
        most: maxIterations - before,
        observe,
      };
    };
    const inSuitablePrecision = async (): Promise<Attempt & { refined: boolean }> => {
      const task = taskFrom(start, guess?.reference);
      if (system === onHost) return { ...(await directly(task)), refined: false };
      const overflowed = (error: unknown): undefined => {
        if (!(error instanceof NonFiniteError)) throw error;
      };
      const attempt = suitsF32(task) ? await directly(task).catch(overflowed) : undefined;
      const sound = attempt && attempt.outcome.firstResidual >= FAINTEST_F32_RESIDUAL;
      const unloaded = !statement.bodyLoad && !start && !onBoundary;
      if (attempt && (unloaded || !attempt.outcome.converged || (sound && attempt.trusted)))
        return { ...attempt, refined: false };
      const result = await withHostResiduals(
        sound ? taskFrom(attempt.field, attempt.outcome.firstResidual) : taskFrom(start, guess?.reference),
        onHost,
      );
      this.backend.write(this.field, result.field);
      return { ...result, refined: true };
    };
    const { outcome, ...balance } = await inSuitablePrecision().catch(async (error: unknown) => {
      if (!(error instanceof BreakdownError && solver.harden)) throw error;
      await solver.harden();
      return inSuitablePrecision();
    });
    const residual = outcome.residual / (outcome.firstResidual || 1);
    if (!outcome.converged) throw noConvergence(iterations, residual, tolerance);
    return {
      ...balance,
      iterations,
      residual,
      reference: outcome.firstResidual,
      preconditioner: solver.preconditioner,
    };
  }
}
