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
}

/** What a core and a ring have in common. */
interface Block {
	edges: number;
	density: number;
	sources: IDSet;
	targets: IDSet;
	edge_list?: Edge[];
	members?: RingMember[];
}

interface Core extends Block, Moment {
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

interface Alert {
	id: string;
	kind: string;
	seq: number;
	time: string;
	ring?: Ring;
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
	partitions: { partition: number; offset: number; lag: number }[] | null;
}

/** Each route that the proxy passes on, and its answer. */
interface Answers {
	alerts: Moment & { alerts: Alert[] };
	closest: Moment & Group & { k: number; distance: number };
	community: Moment & Group;
	densest: Core;
	forest: Moment & { count: number; nodes: ForestNode[] };
	history: Moment & { snapshots: Snapshot[] };
	influential: Moment & { communities: InfluentialCommunity[] };
	rings: Moment & { rings: Ring[] };
	skyline: Moment & { pairs: [number, number][]; gamma: number };
	status: Status;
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
}
