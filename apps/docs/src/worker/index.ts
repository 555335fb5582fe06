import { QpError } from '@qp/core';
import { solveMembrane } from './membrane.ts';
import type { Reply, Request } from './messages.ts';
import { solveModel } from './model.ts';

const post = (reply: Reply): void => postMessage(reply);
let controller = new AbortController();

addEventListener('message', async ({ data: request }: MessageEvent<Request>) => {
  try {
    if (request.kind === 'cancel') controller.abort();
    else if (request.kind === 'membrane') post(solveMembrane(request));
    else {
      controller = new AbortController();
      await solveModel(request, controller.signal, post);
    }
  } catch (error) {
    const location = error instanceof QpError ? error.location : undefined;
    post({ kind: 'failure', message: error instanceof Error ? error.message : String(error), location });
  }
});
