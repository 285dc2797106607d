// What the page asks of the library, and what it gets. `src/session.rs` is the other side.

import type { Position } from "../../viewer/page/main.js";

export interface Recipe {
  profile: string;
  pages: number;
  seed: number;
  size: number;
  live: number;
  pointers: number;
}

export interface HeapFile {
  name: string;
  text: string;
  grain?: number;
  /** Set while the text is just what this generates, so that a link can leave the text out. */
  recipe?: Recipe;
}

export interface Collector {
  main: string;
  /** The user's files, and the built-in ones that have been changed. */
  sources: Record<string, string>;
}

/** It is never changed, but replaced. */
export interface Project extends Collector {
  heap: HeapFile;
  exercise?: string;
}

export interface Line {
  file: string;
  line: number;
}

export interface Mark extends Line {
  severity: "error" | "warning" | "info";
  message: string;
}

export interface Suspect extends Line {
  note: string;
}

export interface Problems {
  text: string;
  marks: Mark[];
}

export interface Table {
  verdict: string;
  headings: string[];
  rows: string[][];
  notes: string[];
  /** The first cell of the row to pick out. */
  own?: string;
}

export interface Exercise {
  id: string;
  title: string;
  task: string;
  hint: string;
  file: string;
}

export interface Catalogue {
  heaps: (HeapFile & { about: string })[];
  collectors: (Collector & { name: string; about: string })[];
  profiles: string[];
  recipe: Recipe;
  exercises: Exercise[];
  /** The built-in sources, by name. */
  library: Record<string, string>;
  /** The HTML of the viewer's frame. */
  viewer: string;
}

export interface OpenedFile {
  name: string;
  text: string;
  isHeap: boolean;
  hasEnd: boolean;
}

/** Each request's arguments, and its reply. */
export interface Requests {
  catalogue: [{}, Catalogue];
  generate: [{ recipe: Recipe }, string];
  read: [{ name: string }, OpenedFile];
  exercise: [{ id: string }, Project];
  target: [{ id: string }, string | null];
  problems: [{}, { heap: Problems; collector: Problems; canRun: boolean; files: string[] | null }];
  explain: [{ file: string | null; word: string }, string | null];
  boot: [{ isPatient: boolean }, Table & { cost: string }];
  blame: [{}, { text: string; suspects: Suspect[] }];
  record: [{}, Uint8Array];
  debug: [
    { line: string; step: number; lastStep: number | null; breakpoints: Line[] },
    {
      text: string;
      hasFailed: boolean;
      step: number;
      breakpoints: Line[];
      repetition: string | null;
    },
  ];
  complete: [{ line: string }, { kept: string; words: string[] }];
  test: [{}, Table & { smallest: HeapFile | null }];
  race: [{}, Table];
  grade: [{ id: string }, { isSolved: boolean; text: string }];
}

/** To the worker: first the module, and then jobs. */
export type Job = { request: object; project?: Project; attachment?: Uint8Array };

/** From the worker: any amount of progress, and then one of the others. */
export type Message =
  | { kind: "progress"; value: [done: number, total: number] }
  | { kind: "reply"; value: unknown }
  | { kind: "refusal" | "crash"; value: string };

/** What a key asks for, or the files that were dropped. */
export type Gesture = "run" | "continue" | "reverse-continue" | File[];

/** To the picture's frame. */
export type Order = {
  theme?: "light" | "dark";
  recording?: Uint8Array;
  step?: number;
  pauses?: true;
};

/** From the frame: one of the first two for each order, and the others as the reader acts. */
export type News =
  | { kind: "done"; position?: Position; lastStep: number }
  | { kind: "failed"; why: string }
  | { kind: "moved"; position: Position; isElsewhere: boolean }
  | { kind: "gesture"; gesture: Gesture };
