// The list of physics. A new one is added here, and nowhere else.
import * as z from 'zod/mini';
import { elasticity, elasticitySchema } from './elasticity.ts';
import type { Dimensions, Theory } from './physics.ts';
import { poisson, poissonSchema } from './poisson.ts';

export const physicsSchema = z.discriminatedUnion('type', [poissonSchema, elasticitySchema]);
export type Physics = z.infer<typeof physicsSchema>;

export function theoryOf(physics: Physics, dimensions: Dimensions): Theory {
  switch (physics.type) {
    case 'poisson':
      return poisson();
    case 'elasticity':
      return elasticity(physics, dimensions);
  }
}
