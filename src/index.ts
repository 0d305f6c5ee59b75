// The library in a browser.
import { BROWSER } from './problem/platform.ts';
import type { Problem } from './problem/schema.ts';
import type { Solution } from './problem/solution.ts';
import { measuredSolve, type SolveOptions } from './problem/solve.ts';

export * from './library.ts';

/** Solves a problem. A geometry given as a path is fetched, relative to the page. */
export async function solve(problem: Problem, options: SolveOptions = {}): Promise<Solution> {
  return (await measuredSolve(problem, options, BROWSER)).solution;
}
