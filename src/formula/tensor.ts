// Small vectors and matrices of expressions.
import {
  add,
  divide,
  type Expression,
  expressionOf,
  multiply,
  negate,
  sqrt,
  subtract,
  type Term,
} from './expression.ts';

export type Vector = readonly Expression[];
/** A list of rows. */
export type Matrix = readonly Vector[];

export const dot = (a: readonly Term[], b: readonly Term[]): Expression =>
  add(...a.map((value, i) => multiply(value, b[i])));
export const scale = (factor: Term, a: Vector): Expression[] => a.map((value) => multiply(factor, value));
export const plus = (a: Vector, b: Vector): Expression[] => a.map((value, i) => add(value, b[i]));
export const unit = (a: Vector): Expression[] => scale(divide(1, sqrt(dot(a, a))), a);
export const transpose = (a: Matrix): Matrix => (a[0] ?? []).map((_, j) => a.map((row) => row[j]));

export function cross(a: Vector, b: Vector): Expression[] {
  return [1, 2, 0].map((i) => subtract(multiply(a[i], b[(i + 1) % 3]), multiply(a[(i + 1) % 3], b[i])));
}

/** The cofactors and determinant of a square matrix of size 0 to 3; its inverse is cofactorsᵀ / determinant. */
export function cofactorsOf(a: Matrix): { cofactors: Matrix; determinant: Expression } {
  if (!a.length) return { cofactors: [], determinant: expressionOf(1) };
  const bySize: (() => Matrix)[] = [
    () => [[expressionOf(1)]],
    () => [
      [a[1][1], negate(a[1][0])],
      [negate(a[0][1]), a[0][0]],
    ],
    () => [cross(a[1], a[2]), cross(a[2], a[0]), cross(a[0], a[1])],
  ];
  const cofactors = bySize[a.length - 1]();
  return { cofactors, determinant: dot(a[0], cofactors[0]) };
}
