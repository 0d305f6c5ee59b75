// What the library exports in a browser and in Node alike.
export { InputError, SolverError } from './base/errors.ts';
export { readGeometry } from './formats/read-geometry.ts';
export type { Geometry } from './model/geometry.ts';
export type { FieldValues } from './problem/field.ts';
export type { Condition, Problem, Selector } from './problem/schema.ts';
export type { Solution } from './problem/solution.ts';
export type { SolveOptions } from './problem/solve.ts';
export type { Progress } from './problem/stopwatch.ts';
export { arc, box, elevateDegree, extrude, insertKnots, line, revolve } from './spline/builders.ts';
export type { PatchData as Patch } from './spline/patch-data.ts';
