import { createRequire } from 'node:module';
import { parentPort } from 'node:worker_threads';
import type { Highs } from 'highs';
import { timed } from '../measure.ts';
import type { HighsAnswer, HighsRequest } from './highs.ts';

const OPTIMAL = 7;
const highs: Highs = await createRequire(import.meta.url)('highs')({ print: () => {} });

function answer({ model: source, timing }: HighsRequest): HighsAnswer {
  const [model, reading] = timed(() => highs.createModel(source));
  try {
    if (timing === 'reading') return { seconds: reading };
    model.options.set('output_flag', false);
    const [{ modelStatus }, seconds] = timed(() => model.run());
    return {
      seconds: seconds + (timing === 'both' ? reading : 0),
      objective: modelStatus === OPTIMAL ? model.getObjectiveValue() : undefined,
    };
  } finally {
    model.dispose();
  }
}

parentPort?.on('message', (request: HighsRequest) => parentPort?.postMessage(answer(request)));
parentPort?.postMessage('ready');
