import { fork } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { chmodSync, closeSync, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { ServiceApi } from '#client/http';
import { EmbeddedPostgres } from '#database';

const COMMAND = new URL('../dist/apps/cli/src/main.js', import.meta.url);
/** As many as the embedded server's `max_wal_size` keeps. */
const WAL_FILES = 128;
const OPERATOR_TOKEN = randomBytes(24).toString('hex');

/** One durable Postgres in a throwaway folder, and the processes that are measured on it. */
export class Rig {
  folder = mkdtempSync(join(tmpdir(), 'tallystick-bench-'));
  #running = new Set();
  #started = 0;

  async start() {
    chmodSync(this.folder, 0o755);
    this.postgres = await EmbeddedPostgres.start(this.folder);
    await this.preallocateWal();
    return this;
  }

  /**
   * A server that has run for a while reuses its WAL files. A new one makes each as it is needed, and the commit that
   * happens to need it waits for 16 MB to be written, whoever's rows filled the last.
   */
  async preallocateWal() {
    await this.sql('postgres', `alter system set min_wal_size = ${16 * WAL_FILES}`);
    await this.sql('postgres', 'select pg_reload_conf()');
    await this.sql(
      'postgres',
      `select pg_logical_emit_message(false, '', ''), pg_switch_wal() from generate_series(1, ${WAL_FILES})`,
    );
    await this.sql('postgres', 'checkpoint');
  }

  url(user, database) {
    return this.postgres.urls[user].replace('/tallystick?', `/${database}?`);
  }

  async sql(database, text, values) {
    const client = new pg.Client(this.url('superuser', database));
    await client.connect();
    return (await client.query(text, values).finally(() => client.end())).rows;
  }

  createDatabase(name) {
    return this.sql('postgres', `create database ${name} owner tallystick_owner`);
  }

  /** Does now what Postgres would do in the background after a load, in the middle of a measurement. */
  async settle(database) {
    await this.sql(database, 'vacuum analyze');
    await this.sql(database, 'checkpoint');
  }

  /** Output goes to a file, as a deployed service's does. `ended` gives the peak resident memory in MB. */
  launch(script, args, env) {
    const output = join(this.folder, `process-${this.#started++}`);
    const fd = openSync(output, 'w');
    const child = fork(script, args, {
      execArgv: [
        '--import',
        new URL('peak-memory.js', import.meta.url).href,
        ...(process.env.BENCH_NODE_FLAGS?.split(' ') ?? []),
      ],
      env: { ...env, BENCH_PEAK_FILE: `${output}.peak` },
      stdio: ['ignore', fd, fd, 'ipc'],
    });
    closeSync(fd);
    const running = {
      pid: child.pid,
      output: () => readFileSync(output, 'utf8'),
      ended: once(child, 'exit').then(([code]) => {
        this.#running.delete(running);
        return code === 0 ? Number(readFileSync(`${output}.peak`, 'utf8')) : undefined;
      }),
      stop: () => (child.kill('SIGTERM'), running.ended),
    };
    this.#running.add(running);
    return running;
  }

  async launchServer(script, args, env) {
    const running = this.launch(script, args, env);
    while (this.#running.has(running)) {
      const url = /"url":"([^"]+)"/.exec(running.output())?.[1];
      if (url) return { ...running, url };
      await sleep(50);
    }
    throw new Error(`A server did not start: ${running.output()}`);
  }

  /** Returns its peak memory. */
  async runCommand(args) {
    const running = this.launch(COMMAND, args, {});
    const peak = await running.ended;
    if (peak === undefined) throw new Error(`tallystick ${args[0]} failed: ${running.output()}`);
    return peak;
  }

  /** The defaults, but that no scheduled purge, verification or summary falls into a measurement. */
  async startTallystick(database, env = {}) {
    const server = await this.launchServer(COMMAND, ['serve'], {
      PORT: '0',
      DATABASE_URL: this.url('service', database),
      TALLYSTICK_MIGRATION_DATABASE_URL: this.url('owner', database),
      TALLYSTICK_DATA_DIR: join(this.folder, database),
      TALLYSTICK_OPERATOR_TOKEN: OPERATOR_TOKEN,
      TALLYSTICK_MIN_RETENTION: 'PT0S',
      TALLYSTICK_PURGE_CRON: 'off',
      TALLYSTICK_VERIFY_CRON: 'off',
      TALLYSTICK_FULL_VERIFY_CRON: 'off',
      TALLYSTICK_SUMMARY_CRON: 'off',
      ...env,
    });
    const api = new ServiceApi({ url: server.url, token: OPERATOR_TOKEN });
    const newTenant = async (tenant) => {
      await api.call('POST /v1/tenants', { body: { name: tenant } });
      return {
        tenant,
        token: (await api.call('POST /v1/keys', { body: { name: 'bench', role: 'writer', tenant } })).token,
      };
    };
    return { ...server, api, newTenant };
  }

  async stop() {
    await Promise.all([...this.#running].map((running) => running.stop()));
    await this.postgres?.stop();
    rmSync(this.folder, { recursive: true, force: true });
  }
}
