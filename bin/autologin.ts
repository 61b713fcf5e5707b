#!/usr/bin/env node
import { main } from '../lib/tools/cli/main';

/** Set by the build. */
declare const PACKAGE_VERSION: string;

void main(__filename, PACKAGE_VERSION);
