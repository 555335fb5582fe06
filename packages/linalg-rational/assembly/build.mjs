// Compiles update.as into src/update-wasm.ts. With --check, only says whether that file is up to date.
import { readFileSync, writeFileSync } from 'node:fs';
import { compileString } from 'assemblyscript/asc';

const source = readFileSync(new URL('update.as', import.meta.url), 'utf8');
const target = new URL('../src/update-wasm.ts', import.meta.url);
const options = { optimizeLevel: 3, runtime: 'stub', enable: ['simd'], noAssert: true };
const { error, stderr, binary } = await compileString(source, options);
if (error) throw new Error(`${error.message}\n${stderr}`);

const text = `// Made from assembly/update.as by assembly/build.mjs.
export const UPDATE_WASM: string =
  '${Buffer.from(binary).toString('base64')}';
`;
if (!process.argv.includes('--check')) writeFileSync(target, text);
else if (readFileSync(target, 'utf8') !== text) {
  console.error('src/update-wasm.ts is stale: run "node assembly/build.mjs" in packages/linalg-rational');
  process.exit(1);
}
