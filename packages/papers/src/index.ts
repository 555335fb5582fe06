import type { Report } from './findings.ts';
import { mmatrixReport } from './mmatrix.ts';
import { piecewiseReport } from './piecewise.ts';
import { quadrexReport } from './quadrex.ts';
import { sasirReport } from './sasir.ts';

export type { Report } from './findings.ts';

export const papers: Readonly<Record<string, () => Report>> = {
  sasir: sasirReport,
  mmatrix: mmatrixReport,
  quadrex: quadrexReport,
  piecewise: piecewiseReport,
};
