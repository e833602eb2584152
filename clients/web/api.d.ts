/** The parts of the service's answers that the dashboard reads. */
declare namespace Api {
  type Json = null | boolean | number | string | Json[] | JsonObject;
  type JsonObject = { [key: string]: Json };
  type Status = "queued" | "running" | "succeeded" | "failed" | "cancelled";
  type Collection = "jobs" | "sweeps";

  interface Fault {
    pointer: string;
    detail: string;
  }

  interface Problem {
    title: string;
    detail: string;
    status?: number;
    errors?: Fault[];
    line?: number;
  }

  interface Info {
    version: string;
    authentication: boolean;
    user: string | null;
  }

  interface Example {
    id: string;
    name: string;
    job: JsonObject;
  }

  /** Of a job, or else of a sweep. */
  interface Estimate {
    unknowns?: number;
    method?: string;
    jobs?: number;
    memory_bytes: number;
    seconds: number;
    steps?: number;
    disk_bytes?: number;
    fits?: boolean;
    reason?: string;
  }

  /** The part of JSON Schema in which the server describes a job. */
  interface Schema {
    type?: string;
    description?: string;
    default?: Json;
    const?: Json;
    enum?: Json[];
    $ref?: string;
    items?: Schema;
    minItems?: number;
    maxItems?: number;
    properties?: Record<string, Schema>;
    additionalProperties?: Schema | boolean;
    required?: string[];
    allOf?: Schema[];
    anyOf?: Schema[];
    oneOf?: Schema[];
    not?: Schema;
    if?: Schema;
    then?: Schema;
    else?: Schema;
    "x-dimension"?: number;
    "x-schemes"?: string[];
  }

  /** An upload: a shape, or else an array. */
  interface File {
    id: string;
    name: string;
    dimension?: number;
    bounds?: { min: number[]; max: number[] };
    volume?: number;
    sets?: string[];
    shape?: number[];
  }

  interface Preview {
    scheme: string;
    verification: boolean;
    grid: Grid;
    drawn: Grid;
    coarsened: boolean;
    errors: Fault[];
    warnings: Fault[];
    surface: { on: string[]; conditions: number[]; region?: number; tiles: number[][] }[];
    regions?: number[];
  }

  interface Grid {
    cells: number[];
    min: number[];
    max: number[];
  }

  interface Errors {
    l2: number;
    relative_l2: number | null;
    max: number;
  }

  interface Probe {
    at: number[];
    displacement: number[];
    dilatation?: number;
    stress?: number[][];
    von_mises?: number;
  }

  interface Tip {
    at: number[];
    k1: number;
    k2: number;
    j: number;
  }

  /** A result of release 1.0.0 has no moment. */
  interface Reaction {
    force: number[];
    moment?: number | number[];
  }

  interface Peak {
    von_mises: number;
    at: number[];
    singular?: boolean;
    regular?: { von_mises: number; at: number[] };
  }

  interface Frame {
    time?: number;
    factor?: number;
  }

  /** What a result, a level of a study and a row of a sweep have in common. */
  interface Figures {
    unknowns?: number;
    errors?: Errors | null;
    probes?: Probe[];
    peak?: Peak;
    max_displacement?: { value: number; at: number[]; singular?: true };
    accuracy?: { change: number; cells: number[] } | null;
    growth?: { first_factor: number | null; peak_factor: number | null; ended: string | null };
    fracture?: { area: number; pieces: number };
    strain_energy?: number;
    boundary?: Reaction[];
    cracks?: { tips: Tip[] }[];
  }

  interface Level extends Figures {
    cells: number[];
    h: number;
    horizon: number;
    difference: number | null;
    order: number | null;
    iterations: number;
    seconds: number;
  }

  interface Study {
    levels: Level[];
    error_estimate?: number | null;
    figures?: {
      path: string;
      change: number | null;
      order: number | null;
      extrapolated: boolean;
    }[];
    extrapolated?: Figures | null;
  }

  interface Result extends Figures {
    scheme: string;
    grid: Grid;
    horizon: number;
    solver?: { method: string; iterations: number; relative_residual: number; history: number[] };
    study?: Study;
    frames?: Frame[];
    dynamics?: { step: number; steps: number };
    seconds: { total: number };
    warnings: string[];
    fields?: Record<string, { components: string[] }>;
    files?: string[];
  }

  interface Progress extends Partial<Record<Status, number>> {
    fraction?: number;
    position?: number;
    stage?: string;
    level?: number;
    iteration?: number;
    residual?: number | null;
    total?: number;
    time?: number;
    factor?: number;
    frames?: number;
    remaining_seconds?: number;
  }

  /** A job or a sweep, as it is listed. */
  interface Entry {
    id: string;
    name: string;
    owner?: string | null;
    status: Status;
    created: string;
    started?: string | null;
    finished: string | null;
    progress: Progress;
    sweep?: string | null;
    estimate?: Estimate;
    error?: Problem;
  }

  type Page = Record<Collection, Entry[]> & { next: string | null };

  interface Job extends Entry {
    job: JsonObject;
    result?: Result | null;
  }

  interface Row extends Figures {
    id: string;
    values: JsonObject;
    status: Status;
    error?: Problem;
    warnings?: string[];
    iterations?: number;
    seconds?: number;
  }

  interface Sweep extends Entry {
    job: JsonObject;
    vary: Record<string, Json[]>;
    rows: Row[];
  }
}
