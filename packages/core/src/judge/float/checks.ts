import type { Checks } from '../checks.ts';
import { checkFarkas } from './farkas.ts';
import { feasibilityFault } from './feasibility.ts';
import { checkRay } from './ray.ts';
import { residualsAt } from './residuals.ts';

export const floatChecks: Checks<number> = {
  feasibility: feasibilityFault,
  stationarity: residualsAt,
  farkas: checkFarkas,
  ray: checkRay,
};
