// What manifest.rs writes. Addresses are numbers, and a ColumnId is a place in the archive.

export type ColumnId = number;

export interface Manifest {
  layout: Layout;
  heap: PackedHeap;
  files: SourceFile[];
  runs: PackedRun[];
  /** By instruction, as a signed number, the template of its sentence. */
  templates: Record<number, string>;
  /** By mnemonic, what it does. */
  meanings: Record<string, string>;
}

/** The addresses of asm/common/interface.mac. */
export interface Layout {
  rom: number;
  types: number;
  modes: number;
  qmap: number;
  scratch: number;
  smhead: number;
  dirnum: number;
  dirsiz: number;
  dirloc: number;
  /** The ranges that the stores cover. The workspace has the rest. */
  shown: [number, number][];
  lomap: number;
  himap: number;
}

export interface PackedHeap {
  name: string;
  relpag: number;
  spaces: { name: string; pages: number[] }[];
  modes: string[];
  forms: Form[];
  /** What each root is for. */
  roots: string;
  labels: string[];
  /** The address of each label. */
  labelled: ColumnId;
  /** For each object: the words since the last, its size and its form. */
  objects: ColumnId;
  /** For each address below the ROM, the mark that it ought to get. */
  marks: ColumnId;
  /** The halves of each word of memory. */
  left: ColumnId;
  right: ColumnId;
}

/** The words of a mode's objects. */
export interface Form {
  mode: number;
  isCode: boolean;
  /** For each word, the way to it, such as `.left`. */
  paths: string[];
  /** For each word, a letter that says what it is for. */
  holds: string;
}

export interface SourceFile {
  name: string;
  lines: string[];
}

export interface PackedRun {
  name: string;
  verdict: string;
  /** Whether it was stopped only because it had not halted. */
  isUnfinished: boolean;
  /** The instructions of the whole run. The trace of one that never halted has fewer. */
  steps: number;
  explanation: string | null;
  wrongWord: number | null;
  wrongStep: number | null;
  phases: { name: string; sentence: string }[];
  code: Record<number, Instruction>;
  /** Each set of names that the source has for the accumulators. */
  accumulators: string[][];
  /** Each address that has a name, descending. */
  places: [number, string][];
  /** The instruction to show at the end, and the PC then. */
  lastPc: number;
  finalPc: number;
  trace: PackedTrace;
  stores: PackedStores;
  workspace: PackedWorkspace;
  destinations: ColumnId | null;
  /** It is null on a heap that is too large to follow object by object. */
  story: Story | null;
}

/** The run as a textbook would tell it. See `events.rs` in the host's crate. */
export interface Story {
  /** In order of step. Each is at a later step than the one before. */
  events: HeapEvent[];
  /** In order of `from`. */
  signs: Sign[];
}

export type Half = "left" | "right";

/** One change to the heap. */
export interface HeapEvent {
  /** The instructions that are done when it has just happened. */
  step: number;
  /** A `note` is any other store in the heap, such as an entry of a table. */
  kind: "mark" | "free" | "forward" | "thread" | "update" | "move" | "note";
  sentence: string;
  /** The words that it concerns, where they are once it has happened. */
  at: number;
  size: number;
  /** The halves whose arrows it changes, or for a mark the pointer that led there. */
  links: [number, Half][];
}

/** Something to draw while the instructions done are at least `from` and fewer than `until`. */
export type Sign = { from: number; until: number | null; at: number; label: string } & (
  | {
      /** A pointer of the collector's own to the word `at`, such as `scan` or `free`. */
      kind: "finger";
    }
  | {
      /** `region`: words such as `to-space`. `old`: what is left of the object `label`, which has moved. */
      kind: "region" | "old";
      size: number;
    }
  | {
      /** This half holds the address `to`, which the object `label` has moved to or will. */
      kind: "forwarding";
      half: Half;
      to: number;
    }
  | {
      /**
       * This half is in the chain of the object `label`, and links to the word `to`. The head is in
       * the object itself. The last has no `to`: it keeps what the head has displaced.
       */
      kind: "chain";
      half: Half;
      to: number | null;
    }
  | {
      /** A word of a table, such as `break`, with the name and the text of each of its fields. */
      kind: "entry";
      fields: [string, string][];
    }
);

export interface Instruction {
  text: string;
  source: { file: number; line: number } | null;
  /** Which of the run's sets of names it uses. */
  accumulators: number;
  /** The word that the assembler made for brackets in its line, and its name. */
  literal: [number, string] | null;
  /** By address, its file's own names for tables. They come before the run's `places`. */
  tables: Record<number, string>;
}

/** See workspace.rs. */
export interface PackedWorkspace {
  windows: [number, number][];
  count: number;
  initial: number;
  addresses: ColumnId;
  changes: ColumnId[];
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
