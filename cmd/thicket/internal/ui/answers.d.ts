// The fields of package querysock's answers that the pages read. Only the type checker uses this file.

interface Moment {
	seq: number;
	time: string | null;
}

interface IDSet {
	size: number;
	ids: string[];
}

interface Edge {
	src: string;
	dst: string;
	time: string;
	weight: number;
	given_weight: number;
}

/** What a core, a ring and a case have in common. */
interface Block {
	edges: number;
	sources: IDSet;
	targets: IDSet;
	edge_list?: Edge[];
	members?: RingMember[];
}

interface Core extends Block, Moment {
	density: number;
	x: number;
	y: number;
	upper_bound: number;
	weight?: number;
	optimal?: boolean;
}

interface Snapshot extends Core {
	time: string;
}

interface Ring extends Block {
	id?: string;
	score: number;
	lift: number;
	expected_edges: number;
	lockstep: number;
	standing: boolean;
	first_seen: string;
	last_seen: string;
	busy_from: string;
	busy_until: string;
	accounts: number;
	new_accounts: number;
	new_since: string;
}

interface Part {
	source: boolean;
	target: boolean;
}

interface RingMember extends Part {
	id: string;
	inside: number;
	degree: number;
	share: number;
	new: boolean;
}

interface Surge {
	id?: string;
	target: string;
	kind: "new" | "idle" | "burst";
	score: number;
	sources: IDSet;
	from: string;
	until: string;
	edges: number;
	usual: number;
	new_sources: number;
	in_ring: boolean;
	edge_list?: Edge[];
}

interface Account {
	id: string;
	risk: number;
	signals: Record<"life" | "burst" | "fresh" | "group" | "ring" | "surge" | "nearness", number>;
	reasons: string[];
	label?: string;
	provisional?: boolean;
	in_degree: number;
	out_degree: number;
}

interface Risk extends Moment {
	accounts: Account[];
	fraud_labels: number;
	legit_labels: number;
	auc: number | null;
}

interface CaseSummary extends Block {
	id: string;
	kind: "ring" | "surge";
	graph?: string;
	open: boolean;
	opened: string;
	closed: string | null;
	verdict: string;
	score: number;
	priority: number;
	cut?: string[];
}

interface Case extends CaseSummary, Finding, Moment {
	labelled: IDSet;
	timeline: CaseEvent[];
}

interface Judgement {
	verdict?: string;
	note?: string;
	by?: string;
	at?: string;
}

interface CaseEvent extends Judgement {
	kind: string;
	time: string;
	text: string;
	silent?: boolean;
}

interface VerdictRequest {
	case?: string;
	vertex?: string;
	verdict: string;
	note: string;
}

interface VerdictReceipt extends Judgement {
	labelled: IDSet;
}

/** A ring or a surge, as an alert or a case holds it. */
interface Finding {
	ring?: Ring;
	surge?: Surge;
}

interface Alert extends Finding {
	id: string;
	kind: string;
	seq: number;
	time: string;
	reason?: string;
	joined?: IDSet;
	left?: IDSet;
	density?: number;
	threshold?: number;
}

interface Group {
	members: IDSet;
	edge_list?: Edge[];
}

interface InfluentialCommunity extends Group {
	influence: number;
	key: string;
}

interface ForestNode {
	id: number;
	parent: number | null;
	l: number;
	members: IDSet;
}

interface Vertex extends Moment {
	vertex: string;
	in_degree: number;
	out_degree: number;
	influence: number;
	appeared: string;
	core: number | null;
	d_cores: number[] | null;
	densest: Part | null;
	rings: (Part & { id?: string; rank: number; score: number; share: number })[] | null;
}

interface Status extends Moment {
	vertices: number;
	edges: number;
	window_seconds: number;
	influence: string;
	indexes: string[];
	skipped: { self_loops: number; outdated: number; rejected: number };
	ready: boolean;
	problem?: string;
	checkpoint_seq: number;
	checkpoint_time: string | null;
	topic?: string;
	partitions: { partition: number; offset: number; lag: number; lag_unknown?: boolean }[] | null;
	fleet?: { name: string; members: { url: string }[]; graphs: FleetGraph[] };
}

interface FleetGraph {
	name: string;
	leader?: string;
	holders: string[] | null;
	ready: string[] | null;
}

/** Each route that the proxy passes on, and its answer. */
interface Answers {
	alerts: Moment & { alerts: Alert[] };
	case: Case;
	cases: Moment & { cases: CaseSummary[]; total: number; next?: string };
	closest: Moment & Group & { k: number; distance: number };
	community: Moment & Group;
	densest: Core;
	edges: Moment & { edge_list: Edge[]; total: number; next?: string };
	forest: Moment & { count: number; nodes: ForestNode[] };
	history: Moment & { snapshots: Snapshot[] };
	influential: Moment & { communities: InfluentialCommunity[] };
	labels: Moment & { labels: (Judgement & { case?: string })[] };
	rings: Moment & { rings: Ring[] };
	risk: Risk;
	skyline: Moment & { pairs: [number, number][]; gamma: number };
	status: Status;
	surges: Moment & { surges: Surge[] };
	vertex: Vertex;
	xycore: Core;
}

/** The data in a report: `findings` in report.go. */
interface Findings {
	status: Status;
	snapshots: Snapshot[];
	alerts: Alert[];
	core: Core | null;
	rings: Ring[] | null;
	surges: Surge[] | null;
	risk: Risk | null;
}
