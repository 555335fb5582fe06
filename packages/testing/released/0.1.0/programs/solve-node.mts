// In Node, `@qp/solve/node` is `@qp/solve` by another name: it has the same values and the same types.
import assert from 'node:assert/strict';
import * as usual from '@qp/solve';
import {
  type Answer,
  type Arithmetic,
  type AsyncOptions,
  analyzeQuadratic,
  type Certificate,
  createProblem,
  exact,
  type Fraction,
  float,
  type Input,
  type Inspection,
  inspect,
  type MatrixInput,
  type Method,
  type Options,
  type Problem,
  type ProblemInput,
  type Progress,
  QpError,
  RealAlgebraic,
  type Result,
  runJob,
  type SearchJob,
  type Status,
  solve,
  solveAsync,
  type TraceRecord,
  toDecimal,
} from '@qp/solve/node';
import { NEAREST_MODEL } from './support.mjs';

const values = {
  analyzeQuadratic,
  createProblem,
  exact,
  float,
  inspect,
  QpError,
  RealAlgebraic,
  runJob,
  solve,
  toDecimal,
};
for (const [name, value] of Object.entries(values)) assert.equal(value, usual[name as keyof typeof values], name);

type Here = [
  Answer<Fraction>,
  Arithmetic<number>,
  Certificate,
  Input,
  Inspection,
  MatrixInput,
  Method,
  Options<number>,
  Problem<number>,
  ProblemInput,
  Progress<number>,
  SearchJob,
  Status,
  TraceRecord<number>,
];
type There = [
  usual.Answer<usual.Fraction>,
  usual.Arithmetic<number>,
  usual.Certificate,
  usual.Input,
  usual.Inspection,
  usual.MatrixInput,
  usual.Method,
  usual.Options<number>,
  usual.Problem<number>,
  usual.ProblemInput,
  usual.Progress<number>,
  usual.SearchJob,
  usual.Status,
  usual.TraceRecord<number>,
];
/** The compiler checks this. */
export const areInterchangeable = (here: Here, there: There): [There, Here] => [here, there];

const options: AsyncOptions<Fraction> = { arithmetic: exact, threads: 2 };
const result: Result<Answer<Fraction>> = await solveAsync(NEAREST_MODEL, options);
assert.deepEqual([result.status, result.objective?.toFraction()], ['optimal', '4/5']);
await assert.rejects(solveAsync('minimize'), (error) => error instanceof QpError && error.code === 'syntax');
