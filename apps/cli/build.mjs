// Bundles the command with everything it needs, so that its tarball installs alone.

import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

rmSync('dist', { recursive: true, force: true });
const worker = fileURLToPath(new URL('node-worker.js', import.meta.resolve('@qp/solve/node')));
const { metafile } = await build({
  entryPoints: { qp: 'src/qp.ts', 'node-worker': worker },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  minify: true,
  metafile: true,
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

// The libraries in the bundle ask that their licences go with them.
const libraries = new Set(Object.keys(metafile.inputs).flatMap((path) => /^.*node_modules\/[^/]+/.exec(path) ?? []));
const notices = [...libraries].map((folder) => {
  const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  return `${folder.split('/').at(-1)}\n\n${readFileSync(`${folder}/${file}`, 'utf8')}`;
});
writeFileSync('dist/licences.txt', notices.sort().join('\n\n'));
