#!/usr/bin/env node
import { run } from '../lib/tools/cli/program';

void run(process.argv);
