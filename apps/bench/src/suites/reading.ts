import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { readProblem, writeProblem } from '@qp/io';
import { Dice, gridLaplacian } from '@qp/testing';
import { entriesOf } from '../data.ts';
import { demand, medianSeconds } from '../measure.ts';
import { Highs } from '../peers/highs.ts';
import { duration, header, row, times } from '../table.ts';

function growth(): void {
  header('format', 'about 5 MB', 'about 50 MB', 'time for a byte, larger / smaller');
  for (const format of ['mps', 'lp', 'qp', 'json'] as const) {
    const written = (n: number): Uint8Array => {
      const [Q, dice] = [gridLaplacian(100, Math.ceil(n / 100)), new Dice(1)];
      const numbers = (): number[] => Array.from({ length: Q.columns }, () => dice.roll(1, 1e6) / 1000);
      return Buffer.from(writeProblem({ Q, c: numbers(), A: Q, b: numbers(), lower: 0, upper: numbers() }, format));
    };
    const perVariable = written(20_000).length / 20_000;
    const [small, large] = [5e6, 5e7].map((bytes) => {
      const text = written(bytes / perVariable);
      demand(readProblem(text, { format }).c.length >= bytes / perVariable, format);
      return { bytes: text.length, seconds: medianSeconds(() => readProblem(text, { format })) };
    });
    const [before, after] = [small, large].map(({ bytes, seconds }) => seconds / bytes);
    row(format, duration(small.seconds), duration(large.seconds), times(after / before));
  }
}

export async function reading(): Promise<void> {
  growth();
  const highs = new Highs();
  const files = entriesOf('maros-meszaros').map((entry) => ({ entry, data: gunzipSync(readFileSync(entry.path)) }));
  header('file', 'size', 'qp', '`highs`', 'qp / `highs`');
  for (const { entry, data } of files.sort((a, b) => b.data.length - a.data.length).slice(0, 5)) {
    demand(readProblem(data).c.length === entry.variables, entry.name);
    const ours = medianSeconds(() => readProblem(data));
    const { seconds } = await highs.median({ model: { format: 'mps', data: new Uint8Array(data) }, timing: 'reading' });
    const size = `${(data.length / 1e6).toFixed(1)} MB`;
    row(basename(entry.name, '.QPS.gz'), size, duration(ours), duration(seconds), times(ours / seconds));
  }
  await highs.stop();
}
