/** One run of a bundler, as the plugin sees it. */
import { join, sep } from 'node:path';
import { forgetImports, forgetSourceFiles, lateSettingsIn } from '@concrt/scheduler/compiler';
import type MagicString from 'magic-string';
import { loadsIn } from '../syntax/loads';
import type { Unit } from '../syntax/unit';
import { findCollisions } from '../transform/collisions';
import { layerModule, libraryModule } from './embedding';
import type { Host } from './host';
import type { Options } from './options';
import { Program, shownPath, type OwnFile } from './program';
import { rewrite } from './rewriting';
import { loadingModule, startModule, tableModule } from './table';
import { idOf, parseId } from './virtual-ids';

export class Build {
  private readonly program: Program;
  /** The files of the entries that use the library. */
  private readonly compiled = new Map<string, OwnFile>();
  /** The files that a table is for, by the entry that it is named after. */
  private readonly tables = new Map<string, readonly OwnFile[]>();
  /** What each entry must load first: its table, or else the library, which has the hooks. */
  private readonly firsts = new Map<string, string>();
  private planning: Promise<void> | undefined;
  private isPlanned = false;

  constructor(
    readonly host: Host,
    options: Options,
    units: Map<string, Unit | undefined>,
  ) {
    forgetImports();
    forgetSourceFiles();
    this.program = new Program(host, options, units);
  }

  /** False until that is known, so that the plan sees what the bundler itself would resolve. */
  get embedsLibrary(): boolean {
    return this.isPlanned && !this.program.isLibraryExternal;
  }

  get usesLibrary(): boolean {
    return this.compiled.size > 0;
  }

  get hasPackages(): boolean {
    return (
      this.embedsLibrary && [...this.compiled.values()].some(({ targets }) => targets.size > 0)
    );
  }

  private async plan(): Promise<void> {
    const { host, program } = this;
    const groups: { entries: string[]; files: OwnFile[] }[] = [];
    for (const specifiers of await host.entries()) {
      const found = await Promise.all(
        specifiers.map((each) => host.resolve(each, undefined, 'declaration')),
      );
      const entries = found.flatMap((each) => (typeof each === 'object' ? each.file : []));
      const files = (await program.follow(entries)).map((file) => program.files.get(file)!);
      groups.push({ entries, files });
      if (files.some(({ layers }) => layers.length > 0))
        for (const file of files) this.compiled.set(file.unit.file, file);
    }
    for (const { entries, files } of groups) {
      const [layer] = files.flatMap(({ layers }) => layers);
      const compiled = files.filter(({ unit }) => this.compiled.has(unit.file));
      const asksTable =
        !program.isLibraryExternal && compiled.some(({ targets }) => targets.size > 0);
      const [leader] = entries.filter((entry) => program.files.has(entry));
      if (layer === undefined && !asksTable) continue;
      this.tables.set(leader, compiled);
      for (const entry of entries)
        this.firsts.set(entry, program.isLibraryExternal ? layer : idOf(leader, { kind: 'table' }));
    }
    this.isPlanned = true;
  }

  /** @throws Error for what is certain to fail when the program runs */
  private vet({ unit }: OwnFile, warn: (message: string) => void): void {
    const { root } = this.host;
    const faults = [
      ...findCollisions(unit, shownPath(root, unit.file)).map(({ message, mayBeExpected }) => ({
        message,
        isCertain: !mayBeExpected,
      })),
      ...lateSettingsIn(unit.file),
    ].map((fault) => ({ ...fault, message: fault.message.replaceAll(root + sep, '') }));
    for (const { message, isCertain } of faults) if (!isCertain) warn(message);
    const errors = faults.filter(({ isCertain }) => isCertain).map(({ message }) => message);
    if (errors.length > 0) throw new Error(errors.join('\n'));
  }

  async transform(
    text: string,
    file: string,
    warn: (message: string) => void,
  ): Promise<MagicString | undefined> {
    await (this.planning ??= this.plan());
    const [known, given] = [this.compiled.get(file), this.firsts.get(file)];
    const first = given && this.embedsLibrary ? idOf(file, { kind: 'start' }) : given;
    if (known) this.vet(known, warn);
    // A file that the plan has not met, such as one that a glob or a template imports, gets lists too.
    const isStray =
      !this.program.files.has(file) && (this.usesLibrary || this.program.files.size === 0);
    const unit = (known || first || isStray) && this.program.unitOf(file, text);
    const targets = this.embedsLibrary ? known?.targets : undefined;
    return unit
      ? rewrite(unit, { name: shownPath(this.host.root, file), targets, first })
      : undefined;
  }

  /** @param importer the text of the id's file, if loaders have rewritten that */
  load(id: string, importer?: string): string {
    const [file, virtual] = parseId(id);
    const anyFile = [...this.compiled.keys()][0] ?? join(this.host.root, 'any');
    if (virtual.kind === 'library') return libraryModule(anyFile);
    if (virtual.kind === 'layer') return layerModule(virtual.name, anyFile);
    if (virtual.kind === 'start') return startModule(this.firsts.get(file)!);
    if (virtual.kind === 'table') return tableModule(id, this.tables.get(file)!, this.host);
    const unit = importer === undefined ? undefined : this.program.unitOf(file, importer);
    const forms = (unit ? loadsIn(unit) : [])
      .filter(({ specifier }) => specifier === virtual.name)
      .map(({ form }) => form);
    const isNowRequired =
      virtual.kind === 'declaration' &&
      forms.length > 0 &&
      forms.every((form) => form === 'require');
    return loadingModule(isNowRequired ? 'require' : virtual.kind, virtual.name);
  }
}
