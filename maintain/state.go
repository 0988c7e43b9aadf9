package maintain

import "time"

// State says which graph an answer is about.
type State struct {
	Seq          uint64    // updates consumed, skipped ones too
	InfluenceSeq uint64    // the Seq as of which influence is current
	Clock        time.Time // the greatest time seen, in UTC; zero before the first
	Vertices     int
	Edges        int
}

// Stats counts an [Engine]'s work since it was made.
type Stats struct {
	SelfLoops uint64
	// Outdated counts the adds and removes that a newer update, or the window, had overtaken.
	Outdated uint64
	// Inserted and Deleted count the edge changes passed to the indexes, net within each batch.
	Inserted, Deleted uint64
	// InfluenceRebuilds counts the ICP-Index's rebuilds for a new PageRank.
	InfluenceRebuilds    uint64
	Densest, ICP, Forest IndexStats
}

// IndexStats counts one index's work on the write path.
type IndexStats struct {
	Time     time.Duration // by Config.Stopwatch
	Rebuilds uint64        // batches for which it was built again, not updated
}
