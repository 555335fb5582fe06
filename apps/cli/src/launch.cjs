#!/usr/bin/env node
// Starts the bundle from the bytecode that was saved when it was built. That serves only the Node that built it;
// any other compiles the source.
const { existsSync, readFileSync, statSync } = require('node:fs');
const { Script } = require('node:vm');

const filename = `${__dirname}/main.js`;
const cache = `${__dirname}/${process.version}-${process.platform}-${process.arch}-${statSync(process.execPath).size}.cache`;
const cachedData = existsSync(cache) ? readFileSync(cache) : undefined;
const script = new Script(readFileSync(filename, 'utf8'), { filename, cachedData });
script.runInThisContext()(require, __filename);
module.exports = { script, cache };
