// Sets the workspace up, then runs the command given, if any.
import { run, setUp } from './workspace.mjs';

const [command, ...args] = process.argv.slice(2);
// Installing runs the root's `prepare` script, which comes back here.
if (command || !process.env.QP_SETTING_UP) setUp();
if (command) run(command, args);
