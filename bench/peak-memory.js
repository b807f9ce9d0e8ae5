// Loaded with --import into each measured process, which it also ends if the benchmark dies.
import { writeFileSync } from 'node:fs';

process.on('exit', () => writeFileSync(process.env.BENCH_PEAK_FILE, String(process.resourceUsage().maxRSS / 1024)));
process.on('disconnect', () => process.kill(process.pid, 'SIGTERM')).channel.unref();
