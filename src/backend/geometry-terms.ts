import { derivativesUpTo } from '../spline/evaluate.ts';

/**
 * How a march gets the geometry's derivatives. A channel is a derivative across the march, taken once per column;
 * a term adds a derivative along it.
 */
export function geometryTerms(
  order: number,
  dimension: number,
): { channels: number[][]; terms: { channel: number; kind: number }[] } {
  const across = derivativesUpTo(order, dimension - 1);
  return {
    channels: across.map(([a = 0, b = 0]) => [a, b]),
    terms: derivativesUpTo(order, dimension).map((derivative) => ({
      channel: across.findIndex((channel) => channel.every((count, d) => count === derivative[d])),
      kind: derivative[dimension - 1],
    })),
  };
}
