import { join } from 'node:path';
import { AuditError } from '../audit/errors.js';
import { type SpoolFile, spoolFile } from './spool-file.js';
import { SpoolFolder } from './spool-folder.js';

/** Keeps what cannot be delivered, as spool files: moving one back into the spool sends it again. */
export class SetAside {
  private readonly folder: SpoolFolder;

  constructor(
    spoolPath: string,
    private readonly report: (error: AuditError) => void,
  ) {
    this.folder = new SpoolFolder(join(spoolPath, 'set-aside'));
  }

  /** Durable on return. The name follows from the line, so a second attempt or process makes no second copy. */
  async keep(source: SpoolFile, line: number, bytes: Buffer, reason: Error): Promise<void> {
    const content = Buffer.concat([bytes, Buffer.from('\n')]);
    const writer = `${source.writer.slice(0, 40)}-${line}`;
    const { name, tenant } = spoolFile({ ...source, writer, bytes: content.length });
    if ((await this.folder.read(name))?.equals(content)) return this.folder.sync();

    await this.folder.write(`${name}.reason`, `${reason.message}\n`);
    await this.folder.write(name, content);
    await this.folder.sync();
    const file = join(this.folder.path, name);
    this.report(new AuditError('set_aside', `An event was set aside in ${file}.`, { cause: reason, tenant, file }));
  }
}
