// The solvers stay outside the bundle, so that what is timed is the packages as they are built.
import { build } from 'esbuild';

await build({
  entryPoints: ['src/main.ts', 'src/peers/highs-worker.ts', 'src/suites/obstacle-process.ts'],
  entryNames: '[name]',
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  format: 'esm',
  packages: 'external',
  alias: { '@qp/testing': '../../packages/testing/src/index.ts' },
  tsconfigRaw: {},
  logLevel: 'warning',
});
