import { chmodSync } from 'node:fs';
import { build } from 'vite';

await build({ configFile: 'apps/console/vite.config.js', logLevel: 'warn' });
chmodSync('dist/apps/cli/src/main.js', 0o755);
