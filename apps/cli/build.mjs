// Bundles the command with everything it needs, so that its tarball installs alone.

import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

rmSync('dist', { recursive: true, force: true });
const worker = fileURLToPath(new URL('node-worker.js', import.meta.resolve('@qp/solve/node')));
await build({
  entryPoints: { qp: 'src/qp.ts', 'node-worker': worker },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  minify: true,
  platform: 'node',
  format: 'esm',
  target: 'node20',
  tsconfigRaw: {},
  logLevel: 'warning',
  // Commander is CommonJS, and needs `require` for Node's own modules.
  banner: {
    js: "import{createRequire as __createRequire}from'node:module';const require=__createRequire(import.meta.url);",
  },
});
