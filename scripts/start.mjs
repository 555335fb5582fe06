// `npm start` solves an example; `npm start -- ARGS` runs `qp ARGS` in the folder that npm was called from.
import { join } from 'node:path';
import { root, setUp } from './workspace.mjs';

setUp('cli');
if (process.argv.length === 2) {
  process.stderr.write('qp solve examples/production.qp --exact\n\n');
  process.argv.push('solve', join(root, 'examples', 'production.qp'), '--exact');
}
process.chdir(process.env.INIT_CWD ?? '.');
await import('../apps/cli/dist/qp.js');
