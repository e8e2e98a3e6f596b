/**
 * Resident sites. Work of one text tends to be shared again and again, with the same helpers and
 * arrays. So one blob of it stays, with each thread's copy of that, and later work is a revision.
 *
 * On each thread, the resident is the blob's handle. So it lasts only until a full collection, and
 * keeps no array alive through one.
 */
import { analysisOf } from '../analysis/analysis';
import { makeHiddenField } from '../base/hidden-field';
import { bindHandle, objectFor } from '../memory/handles';
import { retain } from '../memory/records';
import { briefingFor } from '../packages/briefing';
import { spanStart, traceCopy } from '../tracing/events';
import { Tag } from '../values/format';
import { Reader } from '../values/stream';
import { Originals } from '../writes/originals';
import { decodeWork, type DecodedWork } from '../marshal/decoder';
import { encode } from '../marshal/encoder';
import type { Entry } from '../marshal/encoding';
import { Outline } from './outlines';
import { UNCHANGED, emptyRevision, readRevised, revise } from './revisions';
import { isSealed } from './sealing';

/** A site that does not fit its outline waits twice as many sharings each time before it tries again. */
const LONGEST_PAUSE = 256;

class Resident {
  decoded: DecodedWork | undefined = undefined;
}

/** The resident on the thread that made the blob. */
export class Source extends Resident {
  private readonly briefings: readonly (readonly [root: string, json: string])[];
  readonly isSealed: boolean;
  private unchanged = 0;

  constructor(
    readonly blob: number,
    readonly outline: Outline,
    readonly originals: Originals,
    readonly terms: Terms,
  ) {
    super();
    this.briefings = [...outline.packages].map((root) => [root, briefingFor(root, true)]);
    this.isSealed = isSealed(outline);
    bindHandle(retain(blob), this);
  }

  revise(fn: object, purpose: Terms['purpose'], setUps: number): number {
    if (purpose !== this.terms.purpose || setUps !== this.terms.setUps) return 0;
    for (let at = 0; at < this.briefings.length; at++) {
      const briefing = this.briefings[at];
      if (briefingFor(briefing[0], true) !== briefing[1]) return 0;
    }
    const revision = revise(this.outline, this.blob, fn);
    if (revision !== UNCHANGED) return revision;
    if (this.unchanged === 0)
      bindHandle((this.unchanged = emptyRevision(this.outline, this.blob)), this);
    return retain(this.unchanged);
  }
}

interface Residence {
  source: WeakRef<Source> | undefined;
  /** The one before it. A thread may share a recursion's own closures and a stolen copy's in turn. */
  former: WeakRef<Source> | undefined;
  pause: number;
  /** Sharings until it makes another. Work that is shared only once needs none. */
  wait: number;
}

/** What a revision must have in common with its blob. */
interface Terms {
  readonly label: string;
  readonly purpose: 'work' | 'loop';
  /** How many set-ups there have been, as one can change how any value travels. */
  readonly setUps: number;
}

const residences = makeHiddenField<Residence>();

function residenceOf(fn: object): Residence | undefined {
  const analysis = analysisOf(fn);
  let residence = analysis && residences.get(analysis);
  if (analysis && !residence)
    residences.set(
      analysis,
      (residence = { source: undefined, former: undefined, pause: 0, wait: 1 }),
    );
  return residence;
}

function pauseFor(residence: Residence): void {
  residence.former = residence.pause === 0 ? residence.source : undefined;
  residence.source = undefined;
  residence.wait = residence.pause;
  residence.pause = Math.min(2 * residence.pause + 1, LONGEST_PAUSE);
}

/** 0 if the work fits neither resident. One that it fits becomes the latest. */
function reviseEither(
  residence: Residence,
  fn: object,
  { purpose, setUps }: Terms,
  originals: Originals | undefined,
): number {
  const latest = residence.source?.deref();
  if (latest === undefined) return 0;
  const start = spanStart();
  let revision = latest.revise(fn, purpose, setUps);
  if (revision === 0) {
    revision = residence.former?.deref()?.revise(fn, purpose, setUps) ?? 0;
    if (revision === 0) pauseFor(residence);
    else [residence.source, residence.former] = [residence.former, residence.source];
  }
  if (revision === 0) return 0;
  residence.pause = 0;
  originals?.follow(residence.source!.deref()!.originals);
  if (start !== 0) traceCopy('out', revision, true, start);
  return revision;
}

/**
 * Encodes a work function into a new blob, which the caller holds.
 * @param originals gets the objects that a reply may name
 * @throws CaptureError if some part of it cannot travel
 */
export function encodeWork(fn: object, terms: Terms, originals?: Originals): number {
  const residence = residenceOf(fn);
  const revision = residence ? reviseEither(residence, fn, terms, originals) : 0;
  if (revision !== 0) return revision;
  if (!residence || residence.wait-- > 0)
    return encode(fn, terms.label, terms.purpose, { originals });
  const own = new Originals();
  const blob = encode(fn, terms.label, terms.purpose, { originals: own });
  originals?.follow(own);
  const outline = new Outline(fn, own.written as ReadonlyMap<object, Entry | number>);
  if (outline.isComplete) residence.source = new WeakRef(new Source(blob, outline, own, terms));
  else pauseFor(residence);
  return blob;
}

/** The resident of the latest work of this text, if that is sealed. */
export function sealedSourceOf(fn: object): Source | undefined {
  const source = residenceOf(fn)?.source?.deref();
  return source?.isSealed ? source : undefined;
}

/** This thread's copy of a resident's blob. */
export function residentCopyOf(base: number, label: string): DecodedWork {
  let resident = objectFor(base) as Resident | undefined;
  if (resident === undefined) bindHandle(retain(base), (resident = new Resident()));
  if (resident.decoded?.snapshots.isIntact !== true)
    resident.decoded = decodeWork(base, label, true);
  return resident.decoded;
}

/** A work function as this thread has it, and the decoding that its objects are from. */
export function receiveWork(blob: number, label: string): { fn: unknown; decoded: DecodedWork } {
  const reader = new Reader(blob);
  if (reader.int() !== Tag.revision) {
    const decoded = decodeWork(blob, label, false);
    return { fn: decoded.root, decoded };
  }
  const start = spanStart();
  const decoded = residentCopyOf(reader.int(), label);
  const fn = readRevised(reader, decoded.objects);
  if (start !== 0) traceCopy('in', blob, true, start);
  return { fn, decoded };
}
