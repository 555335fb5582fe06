import assert from 'node:assert/strict';
import { exact, solve } from '@qp/solve';
import { type Certificate, QpError, type Residuals, type Verdict, verify } from '@qp/verify';
import { assertClose, assertRefused, FARTHEST, NEAREST } from './support.mjs';

const proof: Certificate | undefined = solve(FARTHEST, { arithmetic: exact }).certificate;
assert.ok(proof);
for (const certificate of [proof, JSON.stringify(proof)]) {
  const verdict: Verdict = verify(FARTHEST, certificate);
  assert.deepEqual([verdict.valid, verdict.proved, typeof verdict.message], [true, 'optimal', 'string']);
}
assert.equal(verify({ ...FARTHEST, b: [4] }, proof).valid, false);

const measured = verify(NEAREST, JSON.stringify(solve(NEAREST).certificate));
const residuals: Residuals | undefined = measured.residuals;
assert.ok(measured.valid);
assertClose(residuals?.violation?.valueOf(), 0);
assertRefused(() => verify(NEAREST, '{'), QpError, 'syntax');
