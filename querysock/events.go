package querysock

// EventKind says which of an [Event]'s fields is set.
type EventKind string

// The kinds of event.
const (
	EventAlert   EventKind = "alert"
	EventDensest EventKind = "densest"
	EventMissed  EventKind = "missed"
	// EventStarted is the first of a watch that asks for the events after "now". It has only an ID.
	EventStarted EventKind = "started"
)

// Event is one message of /v1/watch.
type Event struct {
	ID   string    `json:"id"` // where [WatchQuery.After] resumes
	Kind EventKind `json:"kind"`
	Moment
	Alert   *Alert      `json:"alert,omitempty"`
	Densest *CoreChange `json:"densest,omitempty"`
	// Missed counts the events that are no longer kept, between the watcher's
	// last and the next. It is 0 if that is not known, as after a restart.
	Missed uint64 `json:"missed,omitempty"`
}

// CoreChange is the densest core's new shape, and who came and went since the last such event.
type CoreChange struct {
	X             int     `json:"x"`
	Y             int     `json:"y"`
	Edges         int     `json:"edges"`
	Density       float64 `json:"density"`
	SourceCount   int     `json:"source_count"`
	TargetCount   int     `json:"target_count"`
	SourcesJoined Set     `json:"sources_joined"`
	SourcesLeft   Set     `json:"sources_left"`
	TargetsJoined Set     `json:"targets_joined"`
	TargetsLeft   Set     `json:"targets_left"`
}
