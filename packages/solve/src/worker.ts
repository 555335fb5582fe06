import { serve } from './threads/serve.ts';

addEventListener('message', (event) => serve(event.data, (reply) => postMessage(reply)));
