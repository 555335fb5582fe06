import { parentPort } from 'node:worker_threads';
import { serve } from './threads/serve.ts';

parentPort?.on('message', (request) => serve(request, (reply) => parentPort?.postMessage(reply)));
