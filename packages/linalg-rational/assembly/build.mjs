// Compiles each kernel here into src/simd/wasm-bytes.ts. With --check, only says whether that file is up to date.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { compileString } from 'assemblyscript/asc';

const options = { optimizeLevel: 3, runtime: 'stub', enable: ['simd'], noAssert: true };
const sources = readdirSync(new URL('.', import.meta.url)).filter((file) => file.endsWith('.as'));

let text = '// Made from assembly/ by assembly/build.mjs.\n';
for (const file of sources.sort()) {
  const { error, stderr, binary } = await compileString(readFileSync(new URL(file, import.meta.url), 'utf8'), options);
  if (error) throw new Error(`${file}: ${error.message}\n${stderr}`);
  const name = `${file.slice(0, -3).toUpperCase()}_WASM`;
  text += `export const ${name}: string =\n  '${Buffer.from(binary).toString('base64')}';\n`;
}

const target = new URL('../src/simd/wasm-bytes.ts', import.meta.url);
if (!process.argv.includes('--check')) writeFileSync(target, text);
else if (readFileSync(target, 'utf8') !== text) {
  console.error('src/simd/wasm-bytes.ts is stale: run "node assembly/build.mjs" in packages/linalg-rational');
  process.exit(1);
}
