// Builds the command when npm installs this repository from git. Setting up also runs this script, which then rests.
import { setUp } from './workspace.mjs';

if (!process.env.QP_SETTING_UP) setUp('cli');
