import {
  type AnalysisRecord,
  type CandidateRecord,
  type EscapeRecord,
  type Problem,
  printable,
  variableName,
} from '@qp/core/internal';
import { approximate, brief, tuple, type Value } from './values.ts';

/** A coefficient before its monomial: in brackets unless it is a plain number, and left out if it is 1. */
function term(coefficient: Value, monomial: string): string {
  const text = brief(coefficient);
  if (monomial === '') return text;
  if (/[ /≈]/.test(text)) return `(${text})${monomial}`;
  return /^-?1$/.test(text) ? text.replace('1', monomial) : text + monomial;
}

function canonicalForm({ eigenvalues, linear, constant }: AnalysisRecord<Value>): string {
  const parts: [Value, string][] = [
    [eigenvalues[0], 'u²'],
    [eigenvalues[1], 'v²'],
    [linear[0], 'u'],
    [linear[1], 'v'],
    [constant, ''],
  ];
  const terms = parts.filter(([value]) => approximate(value) !== 0).map(([value, monomial]) => term(value, monomial));
  return terms.join(' + ').replaceAll('+ -', '- ') || '0';
}

function analysis(record: AnalysisRecord<Value>): string[] {
  const at = tuple(record.origin);
  const value = brief(record.constant);
  const shapes: Record<AnalysisRecord<Value>['stationary'], string> = {
    minimum: `Both eigenvalues are positive, so f is a bowl, with its minimum ${value} at ${at}.`,
    maximum: `Both eigenvalues are negative, so f is a dome, with its maximum ${value} at ${at}.`,
    saddle: `The eigenvalues differ in sign, so ${at} is a saddle: neither a minimum nor a maximum.`,
    'line of minima': `One eigenvalue is zero, so f is a level valley: its minimum ${value} holds along a whole line.`,
    'line of maxima': `One eigenvalue is zero, so f is a level ridge: its maximum ${value} holds along a whole line.`,
    everywhere: `f is ${value} everywhere.`,
    none: 'f slopes along an axis on which it does not curve, so it has no stationary point.',
  };
  return [
    `Look at the objective f with no constraints. Its squared terms have eigenvalues ${brief(record.eigenvalues[0])} and ${brief(record.eigenvalues[1])}.`,
    `Turn the axes so that u points along ${tuple(record.axes[0])} and v along ${tuple(record.axes[1])}, and move the origin to ${at}.`,
    `Then f = ${canonicalForm(record)}.`,
    shapes[record.stationary],
  ];
}

function candidate(problem: Problem<unknown>, record: CandidateRecord<Value>): string[] {
  const [first, second] = record.on.map(printable);
  const sources: Record<CandidateRecord<Value>['source'], string> = {
    stationary: 'f is stationary',
    tangent: `the edge of ${first} touches a contour of f`,
    crossing:
      second === undefined
        ? `the edge of ${first} meets the line on which f is stationary`
        : `the edges of ${first} and ${second} meet`,
    singular: `the edge of ${first} crosses itself or is a single point`,
    sample: first === undefined ? 'f is at its best along a whole line' : `f is constant along the edge of ${first}`,
  };
  const verdicts = {
    optimal: 'It is feasible, and nothing beats it: optimal.',
    worse: 'It is feasible, but something else is better.',
    infeasible: `It breaks ${printable(record.violates ?? '')}, so it is out.`,
  };
  const point = `(${variableName(problem, 0)}${record.x.length > 1 ? `, ${variableName(problem, 1)}` : ''})`;
  return [
    `Try ${printable(point)} = ${tuple(record.x)}, where ${sources[record.source]}. There f = ${brief(record.objective)}.`,
    verdicts[record.verdict],
  ];
}

function escapeRoute({ along, limit }: EscapeRecord<Value>): string[] {
  const route =
    along === undefined
      ? 'A straight ray stays in the region for ever'
      : `The edge of ${printable(along)} stays in the region out to infinity`;
  return [
    `${route}, and along it f ${limit === undefined ? 'improves without end' : `improves towards ${brief(limit)}, which it never reaches`}.`,
  ];
}

/** One step of Quadrex in plain words. */
export function explainPlane(
  problem: Problem<unknown>,
  record: AnalysisRecord<Value> | CandidateRecord<Value> | EscapeRecord<Value>,
): string[] {
  if (record.kind === 'analysis') return analysis(record);
  return record.kind === 'candidate' ? candidate(problem, record) : escapeRoute(record);
}
