// What manifest.rs writes. Addresses are numbers, and a ColumnId is a place in the archive.

export type ColumnId = number;

export interface Manifest {
  layout: Layout;
  heap: PackedHeap;
  files: SourceFile[];
  runs: PackedRun[];
}

/** The addresses of asm/common/interface.mac. */
export interface Layout {
  rom: number;
  types: number;
  modes: number;
  qmap: number;
  lomap: number;
  himap: number;
}

export interface PackedHeap {
  name: string;
  relpag: number;
  spaces: { name: string; pages: number[] }[];
  modes: string[];
  labels: string[];
  /** The address of each label. */
  labelled: ColumnId;
  /** For each live object: its address, size and mode. */
  objects: ColumnId;
  /** For each address below the ROM, the mark that it ought to get. */
  marks: ColumnId;
  /** The halves of each word of memory. */
  left: ColumnId;
  right: ColumnId;
}

export interface SourceFile {
  name: string;
  lines: string[];
}

export interface PackedRun {
  name: string;
  verdict: string;
  /** The instructions of the whole run. The trace of one that never halted has fewer. */
  steps: number;
  explanation: string | null;
  wrongWord: number | null;
  wrongStep: number | null;
  phases: { name: string; sentence: string }[];
  code: Record<number, { text: string; source: { file: number; line: number } | null }>;
  lastPc: number;
  trace: PackedTrace;
  stores: PackedStores;
  destinations: ColumnId | null;
}

/** See paths.rs. */
export interface PackedTrace {
  dictionary: ColumnId;
  paths: ColumnId;
  rounds: ColumnId;
}

/** See stores.rs. */
export interface PackedStores {
  count: number;
  addresses: ColumnId;
  distances: ColumnId;
  left: ColumnId;
  right: ColumnId;
}
