import {
  type BreakpointRecord,
  type Problem,
  printable,
  type SupportRecord,
  type TraceRecord,
  type VertexRecord,
} from '@qp/core/internal';
import { explainPlane } from './plane.ts';
import { brief, table, tuple, type Value } from './values.ts';

const set = (names: readonly string[]): string => `{${names.map(printable).join(', ')}}`;

function howMoveEnds({ leaving, step }: NonNullable<VertexRecord<Value>['move']>): string {
  if (leaving !== undefined) return `${printable(leaving)} leaves`;
  return step === Infinity ? 'nothing stops it' : 'it reaches its other bound';
}

function vertex(record: VertexRecord<Value>, number: number): string[] {
  const { move } = record;
  const rows = [
    ['', ...record.nonbasic.map(printable)],
    ['l', ...record.l.map(brief)],
    ...record.Q.map((row, k) => [k === 0 ? 'Q' : '', ...row.map(brief)]),
    ['θ', ...record.theta.map(brief)],
    ['θ₀', ...record.threshold.map(brief)],
  ];
  return [
    `Iteration ${number}`,
    `  basis ${set(record.basic)}, x = ${tuple(record.x)}, f = ${brief(record.objective)}`,
    ...table(rows),
    move
      ? `  ${printable(move.entering)} enters and ${howMoveEnds(move)}: θ* = ${brief(move.step)}, d = ${tuple(move.direction)}`
      : '  No edge has θ₀ < θ.',
  ];
}

function support({ round, size, added, objective }: SupportRecord<Value>): string[] {
  return [
    `Round ${round}: ${size} in the support, F = ${brief(objective)}; ${added > 0 ? `${added} more have a gradient that frees them` : 'no gradient frees another'}`,
  ];
}

function breakpoint(record: BreakpointRecord<Value>, number: number): string[] {
  const { move } = record;
  const cells = (values: readonly (Value | null)[]): string[] =>
    values.map((value) => (value === null ? '·' : brief(value)));
  const factors = record.factors.map(([left, right]) => `${brief(left)} × ${brief(right)}`).join(', ');
  const lines = [
    `Step ${number}${record.phase === 1 ? ' (reaching the rows)' : ''}`,
    `  basis ${set(record.basic)}, x = ${tuple(record.x)}, Ax = ${tuple(record.activities)}, Z = ${brief(record.objective)}${factors && ` from ${factors}`}`,
    ...table([
      ['', ...record.nonbasic.map(printable)],
      ['ξ⁺', ...cells(record.right)],
      ['ξ⁻', ...cells(record.left)],
    ]),
  ];
  if (!move) return [...lines, '  No variable improves the objective alone.'];
  const leaves = move.leaving === undefined ? 'stays nonbasic' : `${printable(move.leaving)} leaves`;
  return [
    ...lines,
    `  ${printable(move.entering)} moves by ${brief(move.step)} and ${leaves}: (η₁, η₂, η₃) = ${tuple(move.eta)}`,
  ];
}

/** A trace as text, one string for each step. */
export function formatTrace(problem: Problem<unknown>, trace: readonly TraceRecord<Value>[]): string[] {
  return trace.map((record, k) => {
    if (record.kind === 'vertex') return vertex(record, k + 1).join('\n');
    if (record.kind === 'support') return support(record).join('\n');
    if (record.kind === 'breakpoint') return breakpoint(record, k + 1).join('\n');
    return `${k + 1}. ${explainPlane(problem, record).join('\n   ')}`;
  });
}
