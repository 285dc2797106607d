// What the page asks of the library, and what it gets. `src/session.rs` is the other side.

import type { Position } from "../../viewer/page/main.js";
import type { Unit, View } from "../../viewer/page/player.js";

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
  /** The `id` of the exercise that it is for. */
  exercise?: string;
  /** That exercise, unless it is built in. */
  ownExercise?: Exercise;
}

/** It is never changed, but replaced. */
export interface Project extends Collector {
  heap: HeapFile;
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

export interface Wording {
  id: string;
  title: string;
  task: string;
  hint: string;
}

export type Part = "all" | "compacting" | { phase: string };

/** `src/exercises/goal.rs` explains the fields, and checks them. */
export interface Goal {
  test?: boolean;
  instructions?: { most: number; of: Part } | null;
  pages?: number | null;
  uses?: { instruction: string; times: number } | null;
  changes?: number | null;
  live?: string[];
  garbage?: string[];
}

export interface Challenge {
  start: Project;
  /** The file to work on: a source, or the heap. */
  file: string;
  goal: Goal;
}

export interface Exercise extends Wording, Challenge {}

export interface Catalogue {
  heaps: (HeapFile & { about: string })[];
  collectors: (Collector & { name: string; about: string })[];
  profiles: string[];
  recipe: Recipe;
  exercises: Wording[];
  /** How many collectors the picture can show. */
  mostCollectors: number;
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
  exercise: [{ id: string }, Challenge];
  goal: [{ exercise: Challenge }, string];
  problems: [
    {},
    {
      heap: Problems;
      collector: Problems;
      canRun: boolean;
      files: string[] | null;
      phases: string[] | null;
    },
  ];
  explain: [{ file: string | null; word: string }, string | null];
  boot: [{ isPatient: boolean }, Table & { cost: string }];
  blame: [{ gapped: Record<string, string> }, { text: string; suspects: Suspect[] }];
  /** Null if the collector takes the present heap, or none of the small ones. */
  suitableHeap: [{}, HeapFile | null];
  record: [{ rivals: string[] }, Uint8Array];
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
  race: [{}, Table & { rival: string | null }];
  grade: [{ exercise: Challenge }, { isSolved: boolean; text: string }];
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

/** How the picture is shown. */
export interface Settings {
  isPresenting?: boolean;
  view?: View;
  stepsBy?: Unit;
}

/** To the picture's frame. */
export type Order = {
  theme?: "light" | "dark";
  recording?: Uint8Array;
  settings?: Settings;
  step?: number;
  event?: number;
  pauses?: true;
};

/** From the frame: one of the first two for each order, and the others as the reader acts. */
export type News =
  | { kind: "done"; position?: Position; lastStep: number; names: string[] }
  | { kind: "failed"; why: string }
  | { kind: "moved"; position: Position; isElsewhere: boolean; event?: number }
  | { kind: "set"; settings: Settings }
  | { kind: "gesture"; gesture: Gesture };
