import { cached } from '../base/lists.ts';
import { type Band, transposeBand } from '../linalg/band.ts';
import { type Basis, basisTable } from '../spline/basis.ts';
import type { Rule } from '../spline/gauss.ts';

/** Kinds 0 to 2 are derivatives of the basis; the product of two of them has this kind. */
export function productKind(a: number, b: number): number {
  return 3 + 3 * Math.min(a, b) + Math.max(a, b);
}

const ROW_WEIGHTS = 12;

/** A basis at the points of a rule, in one direction. Patches that share knots share the tables. */
export class Axis {
  readonly basis: Basis;
  readonly rule: Rule;
  private readonly tables = new Map<string, Band>();

  constructor(basis: Basis, rule: Rule) {
    this.basis = basis;
    this.rule = rule;
  }

  /** Points by functions. Tables of all kinds have the same shape. */
  table(kind: number): Band {
    return cached(this.tables, `field ${kind}`, () => {
      if (kind < 3) return basisTable(this.basis, this.rule.points, kind);
      if (kind >= ROW_WEIGHTS && this.rule.rowWeights) return this.rule.rowWeights[kind - ROW_WEIGHTS];
      const [a, b] = [this.table(Math.floor(kind / 3) - 1), this.table(kind % 3)];
      return { ...a, values: a.values.map((value, i) => value * b.values[i]) };
    });
  }

  /** The kind of table that stands for `kind` in a test function. */
  testKind(kind: number): number {
    return this.rule.rowWeights ? ROW_WEIGHTS + kind : kind;
  }

  /** Functions by points, with the rule's weights: it integrates against each function. */
  testTable(kind: number): Band {
    return cached(this.tables, `test ${kind}`, () => transposeBand(this.table(this.testKind(kind)), this.rule.weights));
  }

  /** A derivative of a patch's own, unrefined basis at the same points. */
  geometryTable(basis: Basis, derivative: number): Band {
    const key = `geometry ${derivative} ${basis.knots}`;
    return cached(this.tables, key, () => basisTable(basis, this.rule.points, derivative));
  }
}
