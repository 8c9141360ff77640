// The JSON of docs/serve.md, as far as the page reads it.
declare namespace API {
  type View = "real" | "outside";
  interface Point { x: number; y: number }
  interface Viewpoint { router: string; level: number }

  interface Picture { real: Graph; outside: Graph; from?: Viewpoint; zones: Zone[] }
  interface Graph { nodes: Node[]; links: Link[] }
  interface Node extends Point {
    id: string;
    kind: "router" | "lan" | "virtual";
    name: string;
    router?: string;
    software?: string;
    zone_id?: number;
    zone_name?: string;
    role?: string;
    leader?: boolean;
    alarmed?: boolean;
    error?: string;
  }
  interface Link { from: string; to: string; metric: number; reverse_metric: number | null; virtual?: boolean }
  interface Zone extends Point { zone_id: number; virtual_node?: string; outline: string[][] }

  interface Status { name: string; routers: number; unread: string[]; viewpoints: Viewpoint[]; zones: ZoneStatus[]; error?: string }
  interface ZoneStatus {
    zone_id: number;
    name: string;
    model: string;
    plain?: boolean;
    levels: number[];
    phase: string;
    members: number;
    leaders: string[];
    waiting_for?: string;
    crossing_cost?: number;
    alarms: { name: string; text: string; routers: string[] }[];
    verdict?: Verdict;
    operation?: Operation;
  }
  type Action = "migrate" | "rollback";
  interface Operation {
    action: Action;
    outcome: "running" | "done" | "refused" | "rolled-back" | "failed";
    stage?: string;
    waiting_for?: string;
    started: string;
    ended?: string;
    warnings: string[];
    error?: string;
  }
  type Judgement = "pass" | "fail" | "unknown";
  interface Verdict { time: string; phase: string; report?: { verdict: Judgement; weak?: boolean; checks: Check[] }; error?: string }
  interface Check { name: string; claim: string; verdict: Judgement; evidence: string; faults: string[]; missing: string[]; notes?: string[] }

  interface Detail {
    node: Node;
    neighbors: { interface: string; level: number; system_id: string; hostname?: string; state: string }[];
    routes: { prefix: string; protocol: string; metric: number; next_hops?: { interface: string; gateway?: string }[] }[];
    lsps: LSP[];
    held_by?: string;
    error?: string;
  }
  interface LSP {
    level: number;
    lsp_id: string;
    sequence: number;
    length: number;
    neighbors?: { id: string; metric: number }[];
    prefixes?: { prefix: string; metric: number }[];
  }

  interface Finding { name: string; text: string }
  interface Plan {
    leader: string;
    phase: string;
    blockers: Finding[] | null;
    warnings: Finding[] | null;
    levels: PlanLevel[] | null;
    ramp: number[] | null;
    seconds: number;
    rollback: { seconds: number };
    single_points: { routers: string[]; link: boolean; cut_off: string[]; cut_off_count: number; partitions: boolean }[] | null;
  }
  interface Size { lsps: number; links: number; prefixes: number }
  interface PlanLevel {
    level: number;
    before: Size;
    after: Size;
    withdrawn: string[] | null;
    withdrawn_count: number;
    paths: Paths;
  }
  interface Paths {
    total: number;
    changed: number;
    longer: number;
    lost: number;
    worst_percent: number;
    mean_percent: number;
    skipped_prefixes: number;
    changes: Change[] | null;
  }
  interface Route { cost: number; next_hops: string[] | null }
  interface Change { router: string; prefix: string; owner: string; before: Route; after: Route }
}
