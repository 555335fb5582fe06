// Sets the workspace up, then runs the command given, if any.
import { run, setUp } from './workspace.mjs';

const [command, ...args] = process.argv.slice(2);
setUp('all');
if (command) run(command, args);
