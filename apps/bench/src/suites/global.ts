import { basename } from 'node:path';
import { entriesOf } from '../data.ts';
import { demand } from '../measure.ts';
import { writeProfile } from '../profile.ts';
import { score } from '../score.ts';
import { header, row } from '../table.ts';

/** SCIP is not on npm, so its times are the index's, which were measured apart from ours. */
export function global(plots?: string): void {
  header('set', 'problems', 'proved', 'optimum or best known reached', 'SCIP proved', 'not proved');
  for (const set of ['globallib', 'concave', 'randqp', 'boxqp']) {
    const scores = entriesOf(set).map((entry) => score(entry, { timeLimit: 10 }));
    for (const { grade, entry, note } of scores) demand(grade !== 'wrong', `${entry.name}: ${note}`);
    const qp = scores.map(({ grade, seconds }) => (grade === 'right' ? seconds : Infinity));
    const SCIP = scores.map(({ entry }) => entry.peerSeconds ?? Infinity);
    const [ours, theirs] = [qp, SCIP].map((seconds) => seconds.filter(Number.isFinite).length);
    const open = scores.filter(({ grade }) => grade !== 'right').map(({ entry }) => basename(entry.name, '.lp'));
    row(set, scores.length, ours, scores.filter(({ grade }) => grade !== 'open').length, theirs, open.join(', '));
    if (set === 'randqp' || set === 'boxqp') writeProfile(plots, set, { qp, SCIP });
  }
}
